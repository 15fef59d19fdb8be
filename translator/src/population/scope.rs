//! Turns expressions into terms, working out all that does not depend on the counts.

use std::sync::Arc;

use abccheck_frontend::population::{Binder, Domain, Expression, Form, Operator, StateName};
use abccheck_source::{Diagnostic, Fault, Span, limits};
use hashbrown::HashMap;

use super::{Census, Function, Location, Term};

#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Number(Term),
    /// PEPA's passive rate, with its weight.
    Passive(f64),
    /// Of constants, with how deeply it nests.
    Vector(Arc<[Operand]>, usize),
}

impl Operand {
    pub fn real(x: f64) -> Self {
        Self::Number(Term::Constant(x))
    }

    /// One coordinate is a number, so that it can index a vector.
    pub fn at(location: &Location) -> Self {
        match location.0[..] {
            [x] => Self::real(x),
            _ => Self::Vector(location.0.iter().copied().map(Self::real).collect(), 1),
        }
    }

    fn term(self, span: Span) -> Result<Term, Fault> {
        match self {
            Self::Number(term) => Ok(term),
            Self::Vector(..) => Err(mistake("a number is needed, not a vector", span, "this is a vector")),
            Self::Passive(_) => Err(Diagnostic::error("a number is needed, not a passive rate")
                .at(span, "this is passive")
                .help("a passive rate can only be given a weight, as in `2 * infty`")
                .into()),
        }
    }

    fn coordinates(&self, span: Span) -> Result<Vec<f64>, Fault> {
        let items = if let Self::Vector(items, _) = self { items } else { std::slice::from_ref(self) };
        items.iter().map(|item| finite(item.clone().term(span)?, span)).collect()
    }
}

pub(super) fn mistake(message: impl Into<String>, span: Span, note: &str) -> Fault {
    Diagnostic::error(message).at(span, note).into()
}

fn finite(term: Term, span: Span) -> Result<f64, Fault> {
    match term.constant() {
        Some(x) if x.is_finite() => Ok(x),
        Some(x) => Err(mistake(format!("this value is {x}, which is not a finite number"), span, "here")),
        None => Err(Diagnostic::error("this value cannot depend on the counts of agents")
            .at(span, "it must be constant")
            .help("counts belong in `@Pr{..}`, `@Wt{..}` and measures")
            .into()),
    }
}

#[derive(Default)]
pub(crate) struct Scope {
    pub census: Census,
    /// Parameters, rates and measures.
    pub defined: HashMap<String, Operand>,
    /// Those of `for` and `sum`, and `loc_s` and `loc_r`; the innermost is the last.
    pub variables: Vec<(String, Operand)>,
    /// Inside a perception function or a weight, the name of the sender's state.
    pub sender: Option<String>,
    spent: usize,
}

impl Scope {
    /// Bounds both the time and the memory that unrolling a model takes.
    const BUDGET: usize = limits::EVALUATION_STEPS as usize / 2;

    pub fn spend(&mut self, steps: usize, span: Span) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(steps);
        if self.is_exhausted() {
            return Err(
                limits::exceeded(span, "the size of the unrolled model", format!("{} steps", Self::BUDGET)).into()
            );
        }
        Ok(())
    }

    /// Ends the unrolling, when another limit has been reached.
    pub fn exhaust(&mut self) {
        self.spent = usize::MAX;
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent > Self::BUDGET
    }

    pub fn term(&mut self, expression: &Expression) -> Result<Term, Fault> {
        self.operand(expression)?.term(expression.span)
    }

    /// A finite constant.
    pub fn number(&mut self, expression: &Expression) -> Result<f64, Fault> {
        finite(self.term(expression)?, expression.span)
    }

    /// The size of a population.
    pub fn copies(&mut self, expression: &Expression) -> Result<f64, Fault> {
        let copies = self.number(expression)?;
        if copies < 0.0 {
            return Err(mistake(format!("the population {copies} is negative"), expression.span, "here"));
        }
        // 0.07 * 100 is not quite 7.
        if (copies - copies.round()).abs() > 1e-12 * copies.max(1e3) {
            let error = Diagnostic::error(format!("the population {copies} is not a whole number"));
            return Err(error.at(expression.span, "here").help("round it with `floor(..)` or `ceil(..)`").into());
        }
        Ok(copies.round())
    }

    /// From the arguments of a state, each a number or a whole location.
    pub fn location(&mut self, arguments: &[Expression]) -> Result<Location, Fault> {
        let mut coordinates = Vec::new();
        for argument in arguments {
            coordinates.extend(self.operand(argument)?.coordinates(argument.span)?);
            self.spend(coordinates.len(), argument.span)?;
        }
        Ok(Location(coordinates))
    }

    /// Calls `visit` with the variables bound to each combination of their values.
    pub fn each(
        &mut self,
        binders: &[Binder],
        visit: &mut dyn FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Some((Binder { variable, domain, condition }, inner)) = binders.split_first() else { return visit(self) };
        if self.variables.len() >= limits::BRACKET_NESTING {
            return Err(
                limits::exceeded(variable.span, "the nesting of `for` and `sum`", limits::BRACKET_NESTING).into()
            );
        }
        let values: Box<dyn Iterator<Item = Operand>> = match domain {
            Domain::Range(first, last) => {
                let span = first.span.to(last.span);
                let (first, last) = (self.number(first)?, self.number(last)?);
                let length = (last - first + 1.0 + 1e-9).floor();
                if length > limits::VECTOR_LENGTH as f64 {
                    return Err(limits::exceeded(span, "the length of this range", limits::VECTOR_LENGTH).into());
                }
                Box::new((0..length as u32).map(move |offset| Operand::real(first + f64::from(offset))))
            }
            Domain::Elements(vector) => match self.operand(vector)? {
                Operand::Vector(items, _) => Box::new((0..items.len()).map(move |index| items[index].clone())),
                _ => return Err(mistake("a range or a vector is needed", vector.span, "write, say, `1..n`")),
            },
        };
        for value in values {
            self.spend(1, variable.span)?;
            self.variables.push((variable.text.clone(), value));
            let wanted = condition.as_ref().map_or(Ok(1.0), |condition| self.number(condition));
            let visited = wanted.and_then(|wanted| if wanted != 0.0 { self.each(inner, visit) } else { Ok(()) });
            self.variables.pop();
            visited?;
        }
        Ok(())
    }

    pub fn operand(&mut self, expression: &Expression) -> Result<Operand, Fault> {
        let span = expression.span;
        self.spend(1, span)?;
        Ok(Operand::Number(match &expression.form {
            Form::Number(x) => Term::Constant(*x),
            Form::Name(name) => return self.named(name, span),
            Form::Vector(items) => return self.vector(items, span),
            Form::Index(pair) => return self.element(&pair[0], &pair[1]),
            Form::Binary(operator, pair) => return self.binary(*operator, &pair[0], &pair[1]),
            Form::Count(state) => self.population(&state.name.text, &state.location, state.span)?,
            Form::Call(call) => return self.call(call),
            Form::Negate(operand) => Term::product([Term::Constant(-1.0), self.term(operand)?]),
            Form::Not(operand) => Term::apply(Function::Equal, [self.term(operand)?, Term::Constant(0.0)]),
            Form::Sum(binder, body) => {
                let mut terms = Vec::new();
                self.each(std::slice::from_ref(binder), &mut |scope| scope.term(body).map(|term| terms.push(term)))?;
                Term::sum(terms)
            }
        }))
    }

    fn population(&mut self, name: &str, location: &[Expression], span: Span) -> Result<Term, Fault> {
        let location = self.location(location)?;
        let term = self.census.population(name, &location).map_err(|error| error.at(span, "counted here"))?;
        self.spend(4 * term.size(), span)?;
        Ok(term)
    }

    fn named(&mut self, name: &str, span: Span) -> Result<Operand, Fault> {
        let variable = self.variables.iter().rev().find(|variable| variable.0 == name).map(|variable| &variable.1);
        if let Some(operand) = variable.or_else(|| self.defined.get(name)).cloned() {
            self.spend(if let Operand::Number(term) = &operand { 4 * term.size() } else { 1 }, span)?;
            return Ok(operand);
        }
        if self.census.family(name).is_some() {
            return self.population(name, &[], span).map(Operand::Number);
        }
        let error = Diagnostic::error(format!("`{name}` is not defined")).at(span, "used here");
        if matches!(name, "loc_s" | "loc_r") {
            return Err(error.help("it has a value only in `@Pr{..}` and `@Wt{..}`").into());
        }
        let defined = self.defined.keys().filter(|known| !matches!(known.as_str(), "T" | "_"));
        Err(error.suggest(name, defined.chain(self.variables.iter().map(|variable| &variable.0))).into())
    }

    fn vector(&mut self, items: &[Expression], span: Span) -> Result<Operand, Fault> {
        let (mut elements, mut depth) = (Vec::new(), 1);
        for item in items {
            elements.push(match self.operand(item)? {
                Operand::Vector(items, inner) => {
                    depth = depth.max(inner + 1);
                    Operand::Vector(items, inner)
                }
                other => Operand::real(finite(other.term(item.span)?, item.span)?),
            });
        }
        if depth > limits::VALUE_NESTING {
            return Err(limits::exceeded(span, "the nesting of this vector", limits::VALUE_NESTING).into());
        }
        Ok(Operand::Vector(elements.into(), depth))
    }

    fn element(&mut self, vector: &Expression, index: &Expression) -> Result<Operand, Fault> {
        let Operand::Vector(items, _) = self.operand(vector)? else {
            return Err(mistake("only a vector has elements", vector.span, "this is a number"));
        };
        let position = self.number(index)?;
        if position.fract() != 0.0 || !(1.0..=items.len() as f64).contains(&position) {
            let error = Diagnostic::error(format!("the vector has no element {position}")).at(index.span, "this index");
            return Err(error.help(format!("its elements count from 1 to {}", items.len())).into());
        }
        Ok(items[position as usize - 1].clone())
    }

    fn binary(&mut self, operator: Operator, left: &Expression, right: &Expression) -> Result<Operand, Fault> {
        use Operand::{Number, Passive, Vector};
        let x = self.operand(left)?;
        // The left side may be what keeps an index on the right within its vector.
        match (operator, &x) {
            (Operator::And, Number(Term::Constant(0.0))) => return Ok(x),
            (Operator::Or, Number(Term::Constant(x))) if *x != 0.0 => return Ok(Operand::real(1.0)),
            _ => {}
        }
        let (x, y) = match (operator, x, self.operand(right)?) {
            (Operator::Multiply, Passive(weight), Number(Term::Constant(factor)))
            | (Operator::Multiply, Number(Term::Constant(factor)), Passive(weight)) => {
                return Ok(Passive(weight * factor));
            }
            (Operator::Divide, Passive(weight), Number(Term::Constant(by))) => return Ok(Passive(weight / by)),
            (Operator::Equal | Operator::Unequal, x @ Vector(..), y) => {
                let (x, y) = (x.coordinates(left.span)?, y.coordinates(right.span)?);
                self.spend(x.len() + y.len(), left.span)?;
                return Ok(Operand::real(f64::from((x == y) == (operator == Operator::Equal))));
            }
            (_, x, y) => (x.term(left.span)?, y.term(right.span)?),
        };
        let truth = |term| Term::apply(Function::Unequal, [term, Term::Constant(0.0)]);
        Ok(Number(match operator {
            Operator::Add => Term::sum([x, y]),
            Operator::Multiply => Term::product([x, y]),
            Operator::Subtract => Term::apply(Function::Subtract, [x, y]),
            Operator::Divide if self.sender.is_some() => Term::apply(Function::Share, [x, y]),
            Operator::Divide => Term::apply(Function::Divide, [x, y]),
            Operator::Remainder => Term::apply(Function::Remainder, [x, y]),
            Operator::Power => Term::apply(Function::Power, [x, y]),
            Operator::Equal => Term::apply(Function::Equal, [x, y]),
            Operator::Unequal => Term::apply(Function::Unequal, [x, y]),
            Operator::Less => Term::apply(Function::Less, [x, y]),
            Operator::AtMost => Term::apply(Function::AtMost, [x, y]),
            Operator::Greater => Term::apply(Function::Less, [y, x]),
            Operator::AtLeast => Term::apply(Function::AtMost, [y, x]),
            Operator::And => Term::apply(Function::Min, [truth(x), truth(y)]),
            Operator::Or => Term::apply(Function::Max, [truth(x), truth(y)]),
        }))
    }

    fn call(&mut self, StateName { name, location: arguments, span }: &StateName) -> Result<Operand, Fault> {
        let named = Function::NAMED.iter().find(|named| named.0 == name.text);
        let wanted = match (name.text.as_str(), named) {
            ("dist", _) => 2,
            ("from", _) => 1,
            (_, Some(named)) => named.2,
            (name, None) if self.census.family(name).is_some() => {
                return self.population(name, arguments, *span).map(Operand::Number);
            }
            (unknown, None) => {
                let error = Diagnostic::error(format!("there is no function `{unknown}`")).at(name.span, "called here");
                return Err(error
                    .suggest(unknown, Function::NAMED.map(|f| f.0).iter().chain(&["dist", "from"]))
                    .into());
            }
        };
        if wanted != 0 && arguments.len() != wanted {
            let message = format!("`{}` takes {wanted} argument{}", name.text, if wanted == 1 { "" } else { "s" });
            return Err(mistake(message, *span, &format!("it is given {}", arguments.len())));
        }
        let Some(&(_, function, _)) = named else {
            return Ok(Operand::real(match wanted {
                1 => f64::from(self.is_sender(&arguments[0])?),
                _ => self.location(&arguments[..1])?.distance(&self.location(&arguments[1..])?),
            }));
        };
        let mut terms = vec![self.term(&arguments[0])?];
        if let (Function::If, Some(condition)) = (function, terms[0].constant()) {
            return self.operand(&arguments[if condition != 0.0 { 1 } else { 2 }]);
        }
        for argument in &arguments[1..] {
            terms.push(self.term(argument)?);
        }
        Ok(Operand::Number(Term::apply(function, terms)))
    }

    fn is_sender(&self, state: &Expression) -> Result<bool, Fault> {
        let (Some(sender), Form::Name(name)) = (&self.sender, &state.form) else {
            let error = Diagnostic::error("`from` takes the name of a state, inside `@Pr{..}` or `@Wt{..}`");
            return Err(error.at(state.span, "here").into());
        };
        if self.census.family(name).is_none() {
            self.census.place(name, &Location::default()).map_err(|error| error.at(state.span, "named here"))?;
        }
        Ok(sender == name)
    }
}
