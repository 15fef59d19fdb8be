//! Checked expressions to code.

use abccheck_frontend::abc::tree::{Expr, ExprKind, Operator, Reference};
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault};

use super::{Code, Evaluator, Op};
use crate::abc::definitions::Definitions;

/// How many copies of quantifiers' bodies one expression may unfold into.
const UNFOLDED: usize = 20_000;
/// What folding may spend on one operator; anything dearer is left until it is needed.
const FOLDING_STEPS: u64 = 20_000;

pub(in crate::abc) struct Compiler<'a> {
    definitions: &'a Definitions,
    /// The value of each local variable in scope, where it is known.
    locals: Vec<Option<Value>>,
    /// In a function's body, which is compiled before anything that it uses is known.
    is_early: bool,
    in_predicate: bool,
    unfolds_left: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        Self { definitions, locals: Vec::new(), is_early: false, in_predicate: false, unfolds_left: UNFOLDED }
    }

    pub fn for_function(definitions: &'a Definitions, parameters: usize) -> Self {
        Self { locals: vec![None; parameters], is_early: true, unfolds_left: 0, ..Self::new(definitions) }
    }

    pub fn for_predicate(definitions: &'a Definitions) -> Self {
        Self { in_predicate: true, unfolds_left: 0, ..Self::new(definitions) }
    }

    pub fn with_locals(definitions: &'a Definitions, values: &[Value]) -> Self {
        Self { locals: values.iter().cloned().map(Some).collect(), ..Self::new(definitions) }
    }

    /// Compiles and evaluates an expression that needs no input and no state.
    pub fn constant(&mut self, expr: &Expr) -> Result<Value, Fault> {
        Evaluator::new(self.definitions).value(&self.compile(expr)?)
    }

    pub fn all(&mut self, exprs: &[Expr]) -> Result<Vec<Code>, Fault> {
        exprs.iter().map(|expr| self.compile(expr)).collect()
    }

    pub fn compile(&mut self, expr: &Expr) -> Result<Code, Fault> {
        let (span, definitions) = (expr.span, self.definitions);
        let op = match &expr.kind {
            ExprKind::Int(n) => Op::Value(Value::Int(*n)),
            ExprKind::Bool(truth) => Op::Value(Value::Bool(*truth)),
            ExprKind::Atom(name) => Op::Value(definitions.atom(name)),
            ExprKind::Apply(Operator::Compare(relation)) if self.in_predicate => Op::Lenient(*relation),
            ExprKind::Apply(operator) => Op::Apply(*operator),
            ExprKind::Quantified { all, .. } => return self.quantified(expr, *all),
            ExprKind::Field(name) => {
                Op::Field(definitions.attribute_names.iter().position(|known| *known == name.text).unwrap_or(0))
            }
            ExprKind::Refers(Reference::Dimacs(path)) => {
                return Ok(Code::constant(definitions.graphs[path].clone(), span));
            }
            ExprKind::Refers(reference) => self.reference(reference),
            _ => return Err(Diagnostic::error("internal error: an unresolved name").at(span, "here").into()),
        };
        let operands = self.all(&expr.operands)?;
        self.folded(Code { op, operands, span })
    }

    fn reference(&self, reference: &Reference) -> Op {
        match *reference {
            Reference::Own(index) => Op::Own(index),
            Reference::Partner(name) => Op::Partner(name),
            Reference::Variable(index) => Op::Variable(index),
            Reference::Local(level) => match &self.locals[level] {
                Some(value) => Op::Value(value.clone()),
                None => Op::Local(self.locals[..level].iter().filter(|local| local.is_none()).count()),
            },
            Reference::Constant(index) if self.is_early => Op::Constant(index),
            Reference::Constant(index) => Op::Value(self.definitions.constants[index].clone()),
            Reference::Function(index) => Op::Call(index),
            Reference::Input(index) => Op::Input(index),
            Reference::Type(kind) => Op::Value(self.definitions.names_of(kind).map(Value::Atom).collect()),
            Reference::Instance(ref name) | Reference::Dimacs(ref name) => Op::Instance(name.clone()),
        }
    }

    /// Over a known domain the body is compiled once for each value, so that what never changes folds away.
    fn quantified(&mut self, expr: &Expr, all: bool) -> Result<Code, Fault> {
        let domain = self.compile(&expr.operands[0])?;
        let body_with = |this: &mut Self, value| {
            this.locals.push(value);
            let body = this.compile(&expr.operands[1]);
            this.locals.pop();
            body
        };
        match domain.value() {
            Some(Value::Vector(items)) if items.len() < self.unfolds_left => {
                self.unfolds_left -= items.len();
                let operands =
                    items.iter().map(|item| body_with(self, Some(item.clone()))).collect::<Result<_, _>>()?;
                self.folded(Code {
                    op: Op::Apply(if all { Operator::And } else { Operator::Or }),
                    operands,
                    span: expr.span,
                })
            }
            _ => {
                Ok(Code { op: Op::Quantified { all }, operands: vec![domain, body_with(self, None)?], span: expr.span })
            }
        }
    }

    fn folded(&self, mut code: Code) -> Result<Code, Fault> {
        let definitions = self.definitions;
        let is_known = code.operands.iter().all(|operand| operand.value().is_some());
        match code.op {
            Op::Apply(operator @ (Operator::And | Operator::Or)) => {
                let deciding = Value::Bool(operator == Operator::Or);
                code.operands
                    .retain(|operand| !matches!(operand.value(), Some(value @ Value::Bool(_)) if *value != deciding));
                match code.operands.first() {
                    None => return Ok(Code::constant(Value::Bool(operator == Operator::And), code.span)),
                    Some(first) if first.value() == Some(&deciding) => return Ok(Code::constant(deciding, code.span)),
                    Some(_) => {}
                }
            }
            Op::Instance(ref name) if code.operands.is_empty() => {
                let slot = definitions.slot(name).map_err(|_| {
                    let known = definitions.instances.iter().map(|instance| &instance.name);
                    Diagnostic::error(format!("there is no instance, type, input or constant `{name}`"))
                        .at(code.span, "unknown name")
                        .suggest(name, known.chain(&definitions.declared_names))
                })?;
                return Ok(Code::constant(Value::Atom(definitions.instances[slot].name.clone()), code.span));
            }
            Op::Field(name) if !self.is_early => {
                if let Some(Value::Atom(owner)) = code.operands[0].value()
                    && let Ok((slot, index)) = definitions.attribute(owner, name)
                {
                    let fixed = definitions.fixed_value(slot, index).map(|value| Op::Value(value.clone()));
                    return Ok(Code {
                        op: fixed.unwrap_or(Op::Attribute { slot, index }),
                        operands: Vec::new(),
                        span: code.span,
                    });
                }
            }
            Op::Apply(_) | Op::Lenient(_) | Op::Call(_) | Op::Instance(_) if is_known && !self.is_early => {
                if let Ok(value) = (Evaluator { steps_left: FOLDING_STEPS, ..Evaluator::new(definitions) }).value(&code)
                {
                    return Ok(Code::constant(value, code.span));
                }
            }
            _ => {}
        }
        Ok(code)
    }
}
