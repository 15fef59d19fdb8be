//! Evaluates compiled expressions, within the limits on recursion and steps.

use abccheck_frontend::abc::tree::{Operator, Relation};
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault, limits};

use super::operators::{self, Undefined};
use super::{Code, Op};
use crate::abc::definitions::{Definitions, instance_name};

/// Operators in progress, across all the calls in progress; this keeps an evaluation within the stack.
const DEPTH: usize = 8 * limits::TREE_NESTING;

/// The sender's part of a predicate. One that has no value is an error only if the predicate gets as far as reading it.
pub(in crate::abc) type Captured = Result<Value, Fault>;

/// The attributes of the other side, as a predicate sees them.
#[derive(Clone, Copy)]
pub(in crate::abc) enum Partner<'a> {
    /// For each attribute name, where the type has it if it shows it.
    Receiver {
        visible: &'a [Option<usize>],
        attributes: &'a [Value],
    },
    Sender(&'a [(usize, Value)]),
}

enum Stop {
    /// The partner lacks or hides an attribute.
    Missing,
    Fault(Fault),
}

pub(in crate::abc) struct Evaluator<'a> {
    pub definitions: &'a Definitions,
    pub own: &'a [Value],
    pub variables: &'a [Value],
    pub partner: Partner<'a>,
    pub captured: &'a [Captured],
    pub inputs: &'a [Value],
    /// Each slot's attributes, for labels and watches.
    pub system: Option<&'a dyn Fn(usize) -> &'a [Value]>,
    pub steps_left: u64,
    pub stack: Stack,
}

#[derive(Default)]
pub(in crate::abc) struct Stack {
    locals: Vec<Value>,
    base: usize,
    calls: usize,
    depth: usize,
}

#[cold]
fn undefined(code: &Code, why: Undefined) -> Stop {
    Stop::Fault(Diagnostic::error(why).at(code.span, "this has no value").into())
}

impl<'a> Evaluator<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        Self {
            definitions,
            own: &[],
            variables: &[],
            partner: Partner::Sender(&[]),
            captured: &[],
            inputs: &[],
            system: None,
            steps_left: limits::EVALUATION_STEPS,
            stack: Stack::default(),
        }
    }

    pub fn value(&mut self, code: &Code) -> Result<Value, Fault> {
        self.evaluate(code).map_err(|stop| match stop {
            Stop::Fault(fault) => fault,
            Stop::Missing => Diagnostic::error("internal error: a partner's attribute outside a predicate").into(),
        })
    }

    pub fn values(&mut self, codes: &[Code]) -> Result<Vec<Value>, Fault> {
        codes.iter().map(|code| self.value(code)).collect()
    }

    pub fn holds(&mut self, code: &Code) -> Result<bool, Fault> {
        match self.evaluate(code) {
            Ok(Value::Bool(truth)) => Ok(truth),
            Ok(other) => Err(Diagnostic::error(operators::wrong_kind("a truth value", &other))
                .at(code.span, "this is a condition")
                .into()),
            Err(Stop::Missing) => Ok(false),
            Err(Stop::Fault(fault)) => Err(fault),
        }
    }

    fn test(&mut self, code: &Code) -> Result<bool, Stop> {
        self.holds(code).map_err(Stop::Fault)
    }

    /// A value that is at hand, which spares a clone of it.
    #[inline]
    fn borrowed<'c>(&self, code: &'c Code) -> Option<&'c Value>
    where
        'a: 'c,
    {
        match code.op {
            Op::Value(ref value) => Some(value),
            Op::Own(index) => self.own.get(index),
            Op::Variable(index) => self.variables.get(index),
            Op::Constant(index) => self.definitions.constants.get(index),
            Op::Captured(index) => self.captured[index].as_ref().ok(),
            Op::Attribute { slot, index } => self.system.map(|system| &system(slot)[index]),
            Op::Partner(name) => match self.partner {
                Partner::Receiver { visible, attributes } => visible[name].map(|index| &attributes[index]),
                Partner::Sender(shown) => shown.iter().find(|(shown, _)| *shown == name).map(|(_, value)| value),
            },
            _ => None,
        }
    }

    #[inline]
    fn evaluate(&mut self, code: &Code) -> Result<Value, Stop> {
        if let Some(value) = self.borrowed(code) {
            return Ok(value.clone());
        }
        if self.stack.depth >= DEPTH {
            return Err(Stop::Fault(limits::exceeded(code.span, "the nesting of this evaluation", DEPTH).into()));
        }
        self.spend(1, code)?;
        self.stack.depth += 1;
        let value = self.compute(code);
        self.stack.depth -= 1;
        value
    }

    #[inline]
    fn spend(&mut self, steps: usize, code: &Code) -> Result<(), Stop> {
        let spent = || {
            Stop::Fault(limits::exceeded(code.span, "the number of evaluation steps", limits::EVALUATION_STEPS).into())
        };
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or_else(spent)?;
        Ok(())
    }

    fn compute(&mut self, code: &Code) -> Result<Value, Stop> {
        let operands = &code.operands[..];
        match code.op {
            Op::Local(index) => Ok(self.stack.locals[self.stack.base + index].clone()),
            Op::Captured(index) => self.captured[index].clone().map_err(Stop::Fault),
            Op::Apply(Operator::Not) => Ok(Value::Bool(!self.test(&operands[0])?)),
            Op::Apply(operator @ (Operator::And | Operator::Or)) => {
                let deciding = operator == Operator::Or;
                for operand in operands {
                    if self.test(operand)? == deciding {
                        return Ok(Value::Bool(deciding));
                    }
                }
                Ok(Value::Bool(!deciding))
            }
            Op::Apply(Operator::If) => {
                let Value::Bool(truth) = self.evaluate(&operands[0])? else {
                    return self.test(&operands[0]).map(Value::Bool);
                };
                self.evaluate(&operands[if truth { 1 } else { 2 }])
            }
            Op::Apply(Operator::Compare(relation)) => self.compare(code, relation, false).map(Value::Bool),
            Op::Lenient(relation) => match self.compare(code, relation, true) {
                Err(Stop::Missing) => Ok(Value::Bool(false)),
                other => other.map(Value::Bool),
            },
            Op::Apply(operator) => self.apply(code, operator),
            Op::Quantified { all } => self.quantify(code, all),
            Op::Call(function) => self.call(code, function),
            Op::Input(_) | Op::Field(_) | Op::Instance(_) => {
                let values = operands.iter().map(|operand| self.evaluate(operand)).collect::<Result<Vec<_>, _>>()?;
                self.look_up(&code.op, &values).map_err(|why| undefined(code, why))
            }
            _ => Err(Stop::Missing),
        }
    }

    fn compare(&mut self, code: &Code, relation: Relation, lenient: bool) -> Result<bool, Stop> {
        let (mut left, mut right) = (None, None);
        let a = match self.borrowed(&code.operands[0]) {
            Some(value) => value,
            None => left.insert(self.evaluate(&code.operands[0])?),
        };
        let b = match self.borrowed(&code.operands[1]) {
            Some(value) => value,
            None => right.insert(self.evaluate(&code.operands[1])?),
        };
        let orders = !matches!(relation, Relation::Equal | Relation::Unequal | Relation::In | Relation::NotIn);
        if lenient && orders && !matches!((a, b), (Value::Int(_), Value::Int(_))) {
            return Ok(false);
        }
        self.spend(length(b), code)?;
        operators::compare(relation, a, b).map_err(|why| undefined(code, why))
    }

    fn apply(&mut self, code: &Code, operator: Operator) -> Result<Value, Stop> {
        let run = |this: &mut Self, operands: &[Value]| {
            let value = operators::apply(operator, operands).map_err(|why| undefined(code, why))?;
            if !matches!(operator, Operator::Index | Operator::Length | Operator::Head) {
                this.spend(length(&value) + operands.iter().map(length).sum::<usize>(), code)?;
            }
            Ok(value)
        };
        match &code.operands[..] {
            [a] => self.evaluate(a).and_then(|a| run(self, &[a])),
            [a, b] => {
                let operands = [self.evaluate(a)?, self.evaluate(b)?];
                run(self, &operands)
            }
            all => {
                let operands = all.iter().map(|operand| self.evaluate(operand)).collect::<Result<Vec<_>, _>>()?;
                run(self, &operands)
            }
        }
    }

    fn quantify(&mut self, code: &Code, all: bool) -> Result<Value, Stop> {
        let domain = self.evaluate(&code.operands[0])?;
        for item in operators::vector(&domain).map_err(|why| undefined(&code.operands[0], why))? {
            self.spend(1, code)?;
            self.stack.locals.push(item.clone());
            let truth = self.test(&code.operands[1]);
            self.stack.locals.pop();
            if truth? != all {
                return Ok(Value::Bool(!all));
            }
        }
        Ok(Value::Bool(all))
    }

    fn call(&mut self, code: &Code, function: usize) -> Result<Value, Stop> {
        if self.stack.calls >= limits::RECURSION {
            return Err(Stop::Fault(limits::exceeded(code.span, "the depth of recursion", limits::RECURSION).into()));
        }
        let arguments = code.operands.iter().map(|operand| self.evaluate(operand)).collect::<Result<Vec<_>, _>>()?;
        let outer = std::mem::replace(&mut self.stack.base, self.stack.locals.len());
        self.stack.locals.extend(arguments);
        self.stack.calls += 1;
        let value = self.evaluate(&self.definitions.functions[function]);
        self.stack.calls -= 1;
        self.stack.locals.truncate(std::mem::replace(&mut self.stack.base, outer));
        value
    }

    fn look_up(&self, op: &Op, operands: &[Value]) -> Result<Value, Undefined> {
        let definitions = self.definitions;
        match (op, operands) {
            (&Op::Input(input), _) => {
                let position = definitions.inputs.position(input, operands.first())?;
                self.inputs.get(position).cloned().ok_or_else(|| "an input has no value here".into())
            }
            (Op::Instance(family), _) => {
                let name = instance_name(family, operands);
                definitions.slot(&name).map(|slot| Value::Atom(definitions.instances[slot].name.clone()))
            }
            (&Op::Field(name), [Value::Atom(owner)]) => {
                let (slot, index) = definitions.attribute(owner, name)?;
                let system = self.system.ok_or("an instance's attributes can be read only in a label or a watch")?;
                Ok(system(slot)[index].clone())
            }
            // An attribute may be called `min`, which is also what a vector has.
            (&Op::Field(name), [owner]) => match Operator::postfix(&definitions.attribute_names[name]) {
                Some(operator) => operators::apply(operator, operands),
                None => Err(operators::wrong_kind("an instance", owner)),
            },
            _ => Err("internal error: nothing to look up".into()),
        }
    }
}

fn length(value: &Value) -> usize {
    if let Value::Vector(items) = value { items.len() } else { 0 }
}
