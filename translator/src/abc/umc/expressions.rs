//! Expressions as terms and conditions, after whatever statements they need.

use abccheck_frontend::abc::tree::{Operator, Relation};
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Span, limits};

use super::Context;
use super::kinds::{ATOM, INTEGER, Kinds, TRUTH, VECTOR, elements};
use super::syntax::{Condition, Form, Term, is, vector};
use super::writer::Writer;
use crate::abc::expression::{Code, Op};

/// UMC keeps every value in 32 bits, and uses the most negative ones for what is not an integer.
pub(super) const LARGEST: i64 = 999_999_999;

impl Context<'_> {
    pub fn literal(&self, value: &Value, span: Span) -> Term {
        match value {
            Value::Int(n) if !(-LARGEST..=LARGEST).contains(n) => {
                self.refuse(Diagnostic::error(format!("UMC cannot hold {n}")).at(span, "it has more than nine digits"));
                Term::zero()
            }
            // UMC reads `-7 mod x` as `-(7 mod x)`.
            Value::Int(..0) => Term::new(value.to_string(), Form::Sum),
            Value::Atom(name) => self.names.tokens.get(name).map(Term::simple).unwrap_or_else(|| {
                self.refuse(Diagnostic::error(format!("UMC has no token for {value:#}")).at(span, "it names a file"));
                Term::zero()
            }),
            Value::Vector(items) => Term::simple(vector(items.iter().map(|item| self.literal(item, span)))),
            _ => Term::simple(value.to_string()),
        }
    }
}

impl<'a> Writer<'a> {
    fn nested<T>(&mut self, code: &Code, nothing: T, write: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth > 2 * limits::TREE_NESTING {
            self.context.refuse(limits::exceeded(
                code.span,
                "the nesting of expanded functions",
                2 * limits::TREE_NESTING,
            ));
        }
        if !self.context.spend(8, self.span) {
            return nothing;
        }
        self.depth += 1;
        let result = write(self);
        self.depth -= 1;
        result
    }

    pub fn value(&mut self, code: &Code) -> Term {
        self.nested(code, Term::zero(), |this| this.compute(code))
    }

    pub fn values(&mut self, form: Form, codes: &[Code]) -> Vec<Term> {
        let term = |code| {
            let term = self.value(code);
            self.within(form, term)
        };
        codes.iter().map(term).collect()
    }

    fn compute(&mut self, code: &Code) -> Term {
        let (context, operands) = (self.context, &code.operands[..]);
        match code.op {
            Op::Value(ref value) => context.literal(value, code.span),
            Op::Constant(index) => context.literal(&context.program.definitions.constants[index], code.span),
            Op::Own(index) => Term::path(context.attribute(self.slot, index)),
            Op::Attribute { slot, index } => Term::path(context.attribute(slot, index)),
            Op::Partner(name) => self.partner(name),
            Op::Variable(variable) => self.variables[variable].clone(),
            Op::Local(index) => self.locals[index].clone(),
            Op::Captured(index) => self.value(&self.captures[index].0),
            Op::Input(input) => self.input(input, code),
            Op::Field(name) => self.field(name, code),
            Op::Instance(ref family) => self.instance(family, code),
            Op::Call(function) => self.call(function, operands),
            Op::Apply(Operator::If) => {
                let result = self.declare();
                self.choose(operands, |this, branch| {
                    let value = this.value(branch);
                    this.set(&result, value);
                });
                result
            }
            Op::Apply(Operator::Compare(_) | Operator::Not | Operator::And | Operator::Or)
            | Op::Lenient(_)
            | Op::Quantified { .. } => {
                let (truth, result) = (self.truth(code), self.declare());
                self.either(truth, |this| this.set(&result, true), |this| this.set(&result, false));
                result
            }
            Op::Apply(operator) => {
                let terms = self.values(Form::Sum, operands);
                self.apply(operator, terms, code)
            }
        }
    }

    /// A condition, which is false if it reads an attribute that the partner does not show.
    pub fn holds(&mut self, code: &Code) -> Condition {
        let (truth, shown) = self.reading(|this| this.truth(code));
        shown.and(truth)
    }

    pub fn all(&mut self, first: Condition, codes: &[Code]) -> Condition {
        codes.iter().fold(first, |truth, code| self.join(true, truth, |this| this.holds(code)))
    }

    fn reading<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (T, Condition) {
        let outer = std::mem::replace(&mut self.shown, Condition::Known(true));
        let result = write(self);
        (result, std::mem::replace(&mut self.shown, outer))
    }

    fn truth(&mut self, code: &Code) -> Condition {
        let operands = &code.operands[..];
        self.nested(code, Condition::Known(false), |this| match code.op {
            Op::Value(Value::Bool(truth)) => Condition::Known(truth),
            Op::Captured(index) => this.truth(&this.captures[index].0),
            Op::Call(function) if !this.context.calls.is_recursive(function) => {
                this.inline(function, operands, Self::truth)
            }
            Op::Apply(Operator::Not) => this.holds(&operands[0]).negated(),
            Op::Apply(Operator::And) => this.all(Condition::Known(true), operands),
            Op::Apply(Operator::Or) => {
                let next = |truth, operand| this.join(false, truth, |this| this.holds(operand));
                operands.iter().fold(Condition::Known(false), next)
            }
            Op::Apply(Operator::Compare(relation)) => this.compare(relation, operands, false),
            Op::Lenient(relation) => {
                let (truth, shown) = this.reading(|this| this.compare(relation, operands, true));
                shown.and(truth)
            }
            Op::Quantified { all } => {
                let flipped = |truth: Condition| if all { truth.negated() } else { truth };
                let domain = this.value(&operands[0]);
                flipped(this.any(domain, |this, item| {
                    this.locals.push(item);
                    let truth = this.holds(&operands[1]);
                    this.locals.pop();
                    flipped(truth)
                }))
            }
            _ => is!("{} = true", this.value(code)),
        })
    }

    /// Writes the branches of an `if`. Only the branch that is taken reads the partner.
    fn choose(&mut self, operands: &[Code], write: impl Fn(&mut Self, &Code)) {
        let test = self.truth(&operands[0]);
        let (mut then, mut otherwise) = (Condition::Known(true), Condition::Known(true));
        self.either(
            test.clone(),
            |this| then = this.reading(|this| write(this, &operands[1])).1,
            |this| otherwise = this.reading(|this| write(this, &operands[2])).1,
        );
        self.shown = self.shown.clone().and(test.clone().negated().or(then)).and(test.or(otherwise));
    }

    fn compare(&mut self, relation: Relation, operands: &[Code], is_lenient: bool) -> Condition {
        let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
        let kinds = [0, 1].map(|side| self.context.kinds.of(&operands[side]));
        let order = |sign| {
            // Arithmetic on what is not an integer gives 0, which is greater than it.
            let doubtful = [&a, &b].into_iter().zip(kinds).filter(|(_, kinds)| kinds & (TRUTH | ATOM | VECTOR) != 0);
            let tests = doubtful.filter(|_| is_lenient).map(|(term, _)| is!("{term} - 1 < {term}"));
            tests.fold(is!("{a} {sign} {b}"), Condition::and)
        };
        match relation {
            Relation::Equal => equal(&a, &b, kinds),
            Relation::Unequal => match equal(&a, &b, kinds) {
                Condition::Single(_) => is!("{a} /= {b}"),
                exact => exact.negated(),
            },
            Relation::Less => order("<"),
            Relation::AtMost => order("<="),
            Relation::Greater => order(">"),
            Relation::AtLeast => order(">="),
            Relation::In | Relation::NotIn => {
                let kinds = [kinds[0], elements(kinds[1])];
                let found = match operands[1].value() {
                    Some(Value::Vector(items)) if items.len() <= 8 => {
                        let tests = items.iter().map(|item| equal(&a, &self.context.literal(item, self.span), kinds));
                        tests.fold(Condition::Known(false), Condition::or)
                    }
                    _ => self.any(b, |_, item| equal(&a, &item, kinds)),
                };
                if relation == Relation::In { found } else { found.negated() }
            }
        }
    }

    fn partner(&mut self, name: usize) -> Term {
        let Context { program, names, carried, .. } = self.context;
        let shows = |slot: &usize| program.definitions.kinds[program.kind(*slot)].visible[name].is_some();
        if !(0..program.slots()).all(|slot| slot == self.slot || shows(&slot)) {
            let slots: Vec<usize> = (0..program.slots()).filter(shows).collect();
            let among = slots.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
                [first, .., last] => is!("j >= {first}").and(is!("j <= {last}")),
                _ => is!("j = {}", run[0]),
            });
            self.shown = self.shown.clone().and(among.fold(Condition::Known(false), Condition::or));
        }
        Term::path(match carried.iter().position(|&carried| carried == name) {
            Some(position) if self.is_receiving => format!("before[{position}]"),
            _ => format!("{}[j]", names.attributes[name]),
        })
    }

    /// The term that goes with the given key, or else `otherwise`.
    fn select(&mut self, key: &Term, cases: impl Iterator<Item = (Term, Term)>, otherwise: Term) -> Term {
        let result = self.store(otherwise);
        cases.for_each(|(case, value)| self.when(is!("{key} = {case}"), |this| this.set(&result, value)));
        result
    }

    fn input(&mut self, input: usize, code: &Code) -> Term {
        let (context, index) = (self.context, code.operands.first());
        let space = &context.program.definitions.inputs;
        let member = |position: usize| match &context.pinned[position] {
            Some(value) => context.literal(value, code.span),
            None => Term::path(format!("inputs[{position}]")),
        };
        match index {
            Some(index) if index.value().is_none() => {
                let (declared, key) = (&space.declared[input], self.value(index));
                let keys =
                    declared.indices.iter().flat_map(|keys| keys.iter()).map(|key| context.literal(key, code.span));
                self.select(
                    &key,
                    keys.zip((declared.first_dimension..space.dimensions.len()).map(member)),
                    Term::zero(),
                )
            }
            _ => space.position(input, index.and_then(Code::value)).map_or(Term::zero(), member),
        }
    }

    fn field(&mut self, name: usize, code: &Code) -> Term {
        let Context { program, names, kinds, .. } = self.context;
        let owner = self.value(&code.operands[0]);
        let otherwise = match Operator::postfix(&program.definitions.attribute_names[name]) {
            Some(operator) if kinds.of(&code.operands[0]) & VECTOR != 0 => {
                self.apply(operator, vec![owner.clone()], code)
            }
            _ => Term::zero(),
        };
        let case = |slot| {
            let index = program.definitions.kinds[program.kind(slot)].positions[name]?;
            Some((Term::simple(&names.tokens[program.name(slot)]), Term::path(self.context.attribute(slot, index))))
        };
        let cases: Vec<_> = (0..program.slots()).filter_map(case).collect();
        self.select(&owner, cases.into_iter(), otherwise)
    }

    fn instance(&mut self, family: &str, code: &Code) -> Term {
        let Context { program, names, .. } = self.context;
        let key = Term::simple(vector(self.values(Form::Simple, &code.operands)));
        let case = |slot| {
            let index =
                |text: &str| text.parse::<i64>().map(|n| n.to_string()).ok().or(names.tokens.get(text).cloned());
            let indices = program.name(slot).strip_prefix(family)?.splitn(code.operands.len(), '_').map(index);
            let indices: Vec<String> = indices.collect::<Option<_>>()?;
            Some((Term::simple(vector(indices)), Term::simple(&names.tokens[program.name(slot)])))
        };
        self.select(&key, (0..program.slots()).filter_map(case), Term::zero())
    }
}

/// UMC's `=` takes 0 for `false`, which its `<=` and `>=` do not.
pub(super) fn equal(a: &Term, b: &Term, kinds: [Kinds; 2]) -> Condition {
    let may_be_zero = |term: &Term, kinds| kinds & INTEGER != 0 && term.text.parse::<i64>().unwrap_or(0) == 0;
    let may_be_false = |term: &Term, kinds| kinds & TRUTH != 0 && term.text != "true";
    if may_be_zero(a, kinds[0]) && may_be_false(b, kinds[1]) || may_be_false(a, kinds[0]) && may_be_zero(b, kinds[1]) {
        is!("{a} <= {b}").and(is!("{a} >= {b}"))
    } else {
        is!("{a} = {b}")
    }
}
