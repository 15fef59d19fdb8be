//! Random formulas, as trees for the naive checker and as text for the real one.

use std::fmt;

use abccheck_lts::Random;
use rand::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Term {
    Any,
    Int(i64),
    Use(usize),
    Bind(usize),
}

#[derive(Clone, Debug)]
pub enum Event {
    Truth(bool),
    Tau,
    Pattern(&'static str, Vec<Term>),
    Not(Box<Event>),
    Join(bool, Box<[Event; 2]>),
}

/// A `bool` that comes first says "all", "and" or "greatest".
#[derive(Clone, Debug)]
pub enum Formula {
    Truth(bool),
    Final,
    P,
    Has(Term),
    AtLeast(Term, Term),
    FirstIs(Term),
    Not(Box<Formula>),
    Join(bool, Box<[Formula; 2]>),
    Implies(Box<[Formula; 2]>),
    Quantifier(bool, usize, i64, Box<Formula>),
    /// `<e>`, `[e]`, `<<e>>`, `[[e]]`, `AX {e}`, `EF {e}` or `AF {e}`, by what comes before and after the event.
    Modal(&'static str, Event, &'static str, Box<Formula>),
    /// `EF`, `AF`, `EG` or `AG`.
    Path(&'static str, Box<Formula>),
    Until {
        all: bool,
        weak: bool,
        hold: Box<Formula>,
        via: Event,
        last: Option<Event>,
        goal: Box<Formula>,
    },
    Fixpoint(bool, usize, Box<Formula>),
    Recur(usize),
}

/// What is in scope.
#[derive(Clone, Default)]
pub struct Context {
    variables: usize,
    /// For each fixpoint variable, whether it would occur positively here.
    positive: Vec<bool>,
}

impl Context {
    fn negated(&self) -> Self {
        Self { positive: self.positive.iter().map(|positive| !positive).collect(), ..*self }
    }
}

pub struct Generator<'a>(pub &'a mut Random);

impl Generator<'_> {
    fn pick(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn value(&mut self, variables: usize) -> Term {
        if variables > 0 && self.pick(3) > 0 { Term::Use(self.pick(variables)) } else { Term::Int(self.pick(3) as i64) }
    }

    fn event(&mut self, context: &mut Context, visible: usize, may_bind: bool, depth: usize) -> Event {
        match self.pick(if depth == 0 { 9 } else { 13 }) {
            0..3 => Event::Truth(self.pick(8) > 0),
            3 => Event::Tau,
            9 | 10 => Event::Not(self.event(context, visible, false, depth - 1).into()),
            kind @ 11.. => {
                let all = kind == 11;
                Event::Join(all, [(); 2].map(|()| self.event(context, visible, may_bind && all, depth - 1)).into())
            }
            _ => {
                let (name, most) = [("a", 1), ("b", 2)][self.pick(2)];
                let count = self.pick(most + 1);
                let term = |_| match self.pick(4) {
                    0 => Term::Any,
                    1 | 2 if may_bind && context.variables < 3 => {
                        context.variables += 1;
                        Term::Bind(context.variables - 1)
                    }
                    _ => self.value(visible),
                };
                Event::Pattern(name, (0..count).map(term).collect())
            }
        }
    }

    /// An event, and the context after it.
    fn step(&mut self, context: &Context, may_bind: bool) -> (Event, Context) {
        let mut after = context.clone();
        (self.event(&mut after, context.variables, may_bind, 1), after)
    }

    fn atom(&mut self, context: &Context) -> Formula {
        let usable: Vec<_> = (0..context.positive.len()).filter(|&number| context.positive[number]).collect();
        if !usable.is_empty() && self.pick(3) > 0 {
            return Formula::Recur(usable[self.pick(usable.len())]);
        }
        let variables = context.variables;
        match self.pick(8) {
            0 => Formula::Truth(self.pick(2) == 0),
            1 => Formula::Final,
            2 | 3 => Formula::P,
            4 | 5 => Formula::Has(self.value(variables)),
            6 => Formula::AtLeast(self.value(variables), self.value(variables)),
            _ => Formula::FirstIs(self.value(variables)),
        }
    }

    fn literal(&mut self, context: &Context) -> Formula {
        let atom = self.atom(&Context { positive: Vec::new(), ..*context });
        if self.pick(3) == 0 { Formula::Not(atom.into()) } else { atom }
    }

    fn until(
        &mut self,
        context: &Context,
        all: bool,
        hold: Formula,
        goal: impl FnOnce(&mut Self, &Context) -> Formula,
    ) -> Formula {
        let (weak, via) = (self.pick(2) == 0, self.step(context, false).0);
        let last = (self.pick(2) == 0).then(|| self.step(context, true));
        let goal = goal(self, last.as_ref().map_or(context, |(_, after)| after)).into();
        Formula::Until { all, weak, hold: hold.into(), via, last: last.map(|(event, _)| event), goal }
    }

    /// An until whose operands are about one state.
    pub fn simple_until(&mut self, context: &Context, all: bool) -> Formula {
        let hold = if self.pick(2) == 0 { Formula::Truth(true) } else { self.literal(context) };
        self.until(context, all, hold, Self::literal)
    }

    fn binder(
        &mut self,
        context: &Context,
        is_fixpoint: bool,
        body: impl FnOnce(&mut Self, &Context) -> Formula,
    ) -> Formula {
        let (all, mut inner) = (self.pick(2) == 0, context.clone());
        if is_fixpoint {
            inner.positive.push(true);
            return Formula::Fixpoint(all, context.positive.len(), body(self, &inner).into());
        }
        inner.variables += 1;
        Formula::Quantifier(all, context.variables, [-1, 1, 2, 2][self.pick(4)], body(self, &inner).into())
    }

    pub fn formula(&mut self, context: &Context, depth: usize) -> Formula {
        let Some(below) = depth.checked_sub(1) else { return self.atom(context) };
        let operand = |this: &mut Self, context: &Context| {
            let depth = below.saturating_sub(this.pick(2));
            this.formula(context, depth)
        };
        match self.pick(16) {
            0 => Formula::Not(operand(self, &context.negated()).into()),
            1..4 => Formula::Join(self.pick(2) == 0, [operand(self, context), operand(self, context)].into()),
            4 => Formula::Implies([operand(self, &context.negated()), operand(self, context)].into()),
            5 => self.binder(context, false, operand),
            6..9 => self.binder(context, true, |this, inner| this.formula(inner, below)),
            9..12 => {
                let forms =
                    [("<", ">"), ("[", "]"), ("<<", ">>"), ("[[", "]]"), ("AX {", "}"), ("EF {", "}"), ("AF {", "}")];
                let ((open, close), (event, after)) = (forms[self.pick(7)], self.step(context, true));
                Formula::Modal(open, event, close, operand(self, &after).into())
            }
            12 | 13 => Formula::Path(["EF", "AF", "EG", "AG"][self.pick(4)], operand(self, context).into()),
            kind => {
                let hold = operand(self, context);
                self.until(context, kind == 14, hold, operand)
            }
        }
    }

    /// Fixpoints directly inside one another, whose variables are used after steps.
    pub fn alternating(&mut self, context: &Context, fixpoints: usize) -> Formula {
        if fixpoints > 0 {
            return self.binder(context, true, |this, inner| this.alternating(inner, fixpoints - 1));
        }
        let mut cases = (0..context.positive.len()).map(|number| {
            let (open, close) = [("<", ">"), ("[", "]")][self.pick(2)];
            let next = Formula::Modal(open, self.step(context, false).0, close, Formula::Recur(number).into());
            (self.pick(2) == 0, Formula::Join(self.pick(2) == 0, [self.literal(context), next].into()))
        });
        let first = cases.next().unwrap().1;
        cases.fold(first, |all, (is_and, case)| Formula::Join(is_and, [all, case].into()))
    }

    /// A formula whose truth a few runs can show.
    pub fn existential(&mut self, context: &Context, depth: usize) -> Formula {
        let Some(below) = depth.checked_sub(1) else {
            return if context.positive.is_empty() { self.literal(context) } else { self.atom(context) };
        };
        let operand = |this: &mut Self, context: &Context| this.existential(context, below);
        let closed = Context { positive: Vec::new(), ..*context };
        match self.pick(10) {
            0 => Formula::Join(true, [self.literal(context), operand(self, context)].into()),
            1 if context.positive.is_empty() => {
                Formula::Join(true, [operand(self, context), operand(self, context)].into())
            }
            1 | 2 => Formula::Join(false, [operand(self, context), operand(self, context)].into()),
            3 => self.binder(context, true, operand),
            4 | 5 => {
                let ((open, close), (event, after)) =
                    ([("<", ">"), ("<<", ">>"), ("EF {", "}")][self.pick(3)], self.step(context, true));
                Formula::Modal(open, event, close, operand(self, &after).into())
            }
            6 => {
                let ((open, close), (event, after)) =
                    ([("[", "]"), ("[[", "]]")][self.pick(2)], self.step(context, true));
                Formula::Not(
                    Formula::Modal(open, event, close, Formula::Not(operand(self, &after).into()).into()).into(),
                )
            }
            7 => Formula::Not(self.simple_until(&closed, true).into()),
            _ => {
                let hold = self.literal(context);
                self.until(context, false, hold, operand)
            }
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => write!(f, "*"),
            Self::Int(n) => write!(f, "{n}"),
            Self::Use(slot) => write!(f, "%v{slot}"),
            Self::Bind(slot) => write!(f, "$v{slot}"),
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truth(truth) => write!(f, "{truth}"),
            Self::Tau => write!(f, "tau"),
            Self::Pattern(name, terms) if terms.is_empty() => write!(f, "{name}"),
            Self::Pattern(name, terms) => {
                write!(f, "{name}({})", terms.iter().map(Term::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Not(event) => write!(f, "not {event}"),
            Self::Join(all, events) => write!(f, "({} {} {})", events[0], if *all { "and" } else { "or" }, events[1]),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let either = |first: bool, words: [&'static str; 2]| words[usize::from(!first)];
        match self {
            Self::Truth(truth) => write!(f, "{truth}"),
            Self::Final => write!(f, "FINAL"),
            Self::P => write!(f, "p"),
            Self::Has(term) => write!(f, "has_x(*, {term})"),
            Self::AtLeast(left, right) => write!(f, "{left} >= {right}"),
            Self::FirstIs(term) => write!(f, "C1.x = {term}"),
            Self::Not(operand) => write!(f, "not {operand}"),
            Self::Join(all, operands) => write!(f, "({} {} {})", operands[0], either(*all, ["and", "|"]), operands[1]),
            Self::Implies(operands) => write!(f, "({} implies {})", operands[0], operands[1]),
            Self::Quantifier(all, slot, last, body) => {
                write!(f, "({} v{slot} in 0..{last}: {body})", either(*all, ["forall", "exists"]))
            }
            Self::Modal(open, event, close, then) => write!(f, "{open}{event}{close} {then}"),
            Self::Path(word, operand) => write!(f, "{word} {operand}"),
            Self::Until { all, weak, hold, via, last, goal } => {
                let last = last.as_ref().map_or_else(String::new, |last| format!("{{{last}}} "));
                write!(f, "{}[{hold} {{{via}}} {} {last}{goal}]", either(*all, ["A", "E"]), either(*weak, ["W", "U"]))
            }
            Self::Fixpoint(greatest, number, body) => {
                write!(f, "({} Z{number}: {body})", either(*greatest, ["max", "min"]))
            }
            Self::Recur(number) => write!(f, "Z{number}"),
        }
    }
}
