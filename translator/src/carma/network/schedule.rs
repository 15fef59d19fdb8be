//! Cuts time into stretches in which the parts of rates that read only `now` do nothing that a solver could step over.
//!
//! An adaptive solver looks at a few points of each step, so it would miss a rush hour between two of them. In a stretch,
//! interval arithmetic shows that no comparison switches, and that each other part stays near the values at the two ends.

use abccheck_frontend::carma::tree::{Builtin, Operator};

use crate::carma::evaluate::{Auxiliary, Bounds, arithmetic, comparison, function_bounds};
use crate::population::{Function, Term};

/// How far a smooth part may stray beyond its values at the ends, relative to its size.
const SLACK: f64 = 0.05;
/// Relative to the whole time, a stretch that is short enough for any smooth part.
const SHORT: f64 = 1e-4;

pub struct Schedule {
    /// The number of the time among the unknowns. The auxiliaries follow it.
    time: u32,
    /// Those that read nothing but the time.
    auxiliaries: Vec<Option<Auxiliary>>,
    parts: Vec<Term>,
}

/// What a part does over a stretch.
#[derive(Clone, Copy)]
struct Course {
    ends: [f64; 2],
    bounds: Bounds,
}

struct Survey {
    /// That of the time, then those of the auxiliaries.
    known: Vec<Course>,
    is_short: bool,
    is_plain: bool,
}

impl Schedule {
    pub fn new<'a>(time: u32, auxiliaries: &[Auxiliary], rates: impl Iterator<Item = &'a Term>) -> Self {
        let mut schedule = Self { time, auxiliaries: Vec::new(), parts: Vec::new() };
        for auxiliary in auxiliaries {
            let terms = match auxiliary {
                Auxiliary::Term(term) => std::slice::from_ref(term),
                Auxiliary::Function(_, terms) => terms,
            };
            let is_timed = terms.iter().all(|term| schedule.reads_only_time(term));
            terms.iter().filter(|_| !is_timed).for_each(|term| schedule.collect(term));
            schedule.auxiliaries.push(is_timed.then(|| auxiliary.clone()));
        }
        rates.for_each(|rate| schedule.collect(rate));
        schedule
    }

    fn reads_only_time(&self, term: &Term) -> bool {
        match *term {
            Term::Count(index) if index > self.time => self.auxiliaries[(index - self.time - 1) as usize].is_some(),
            Term::Count(index) => index == self.time,
            _ => term.operands().iter().all(|operand| self.reads_only_time(operand)),
        }
    }

    fn collect(&mut self, term: &Term) {
        if !self.reads_only_time(term) {
            term.operands().iter().for_each(|operand| self.collect(operand));
        } else if !term.operands().is_empty() && self.parts.last() != Some(term) {
            self.parts.push(term.clone());
        }
    }

    /// The end of the stretch that starts at `from`, which is the first time that does not belong to it.
    pub fn horizon(&self, from: f64, end: f64) -> f64 {
        let is_plain = |to: f64| self.is_plain(from, to, to - from <= SHORT * end);
        if is_plain(end) {
            return end;
        }
        let (mut inside, mut outside) = (from, end);
        for _ in 0..64 {
            let middle = inside.midpoint(outside);
            *if is_plain(middle) { &mut inside } else { &mut outside } = middle;
        }
        outside
    }

    fn is_plain(&self, from: f64, to: f64, is_short: bool) -> bool {
        let time = Course { ends: [from, to], bounds: (from, to) };
        let mut survey = Survey { known: vec![time], is_short, is_plain: true };
        for auxiliary in &self.auxiliaries {
            let course = match auxiliary {
                Some(Auxiliary::Term(term)) => survey.follow(term, self.time),
                Some(Auxiliary::Function(function, terms)) => {
                    let [a, b] = terms.each_ref().map(|term| survey.follow(term, self.time));
                    survey.join(a, b, |a, b| function_bounds(*function, a, b))
                }
                None => time,
            };
            survey.known.push(course);
        }
        self.parts.iter().for_each(|part| _ = survey.follow(part, self.time));
        survey.is_plain
    }
}

impl Survey {
    fn follow(&mut self, term: &Term, time: u32) -> Course {
        let (function, operands) = match term {
            Term::Constant(x) => return Course { ends: [*x; 2], bounds: (*x, *x) },
            Term::Count(index) => return self.known[(index - time) as usize],
            Term::Sum(terms) => (Err(Operator::Add), terms),
            Term::Product(terms) => (Err(Operator::Multiply), terms),
            Term::Apply(Function::If, terms) => {
                let chosen = if self.follow(&terms[0], time).ends[0] != 0.0 { 1 } else { 2 };
                return self.follow(&terms[chosen], time);
            }
            Term::Apply(function, terms) => (counterpart(*function), terms),
        };
        let bound = |a, b| match function {
            Ok(builtin) => function_bounds(builtin, a, b),
            Err(operator) => match comparison(operator, a, b) {
                Some((always, never)) => (f64::from(always), f64::from(!never)),
                None => arithmetic(operator, a, b).unwrap_or((f64::NEG_INFINITY, f64::INFINITY)),
            },
        };
        let mut course = self.follow(&operands[0], time);
        if operands.len() == 1 {
            course = self.join(course, course, bound);
        }
        for operand in &operands[1..] {
            let next = self.follow(operand, time);
            course = self.join(course, next, bound);
        }
        let jumps = matches!(function, Ok(Builtin::Floor | Builtin::Ceil))
            || function.is_err_and(|operator| comparison(operator, (0.0, 0.0), (0.0, 0.0)).is_some());
        self.is_plain &= !jumps || course.bounds.0 == course.bounds.1;
        course
    }

    fn join(&mut self, a: Course, b: Course, bound: impl Fn(Bounds, Bounds) -> Bounds) -> Course {
        let [first, last] = [0, 1].map(|end| bound((a.ends[end], a.ends[end]), (b.ends[end], b.ends[end])).0);
        let (low, high) = bound(a.bounds, b.bounds);
        let slack = SLACK * first.abs().max(last.abs());
        self.is_plain &= self.is_short || (low >= first.min(last) - slack && high <= first.max(last) + slack);
        Course { ends: [first, last], bounds: (low, high) }
    }
}

/// CARMA's function or operator that a term's function stands for.
fn counterpart(function: Function) -> Result<Builtin, Operator> {
    match function {
        Function::Subtract => Err(Operator::Subtract),
        Function::Divide | Function::Share => Err(Operator::Divide),
        Function::Remainder => Err(Operator::Remainder),
        Function::Equal => Err(Operator::Equal),
        Function::Unequal | Function::If => Err(Operator::Unequal),
        Function::Less => Err(Operator::Less),
        Function::AtMost => Err(Operator::AtMost),
        Function::Power => Ok(Builtin::Pow),
        Function::Min => Ok(Builtin::Min),
        Function::Max => Ok(Builtin::Max),
        Function::Exp => Ok(Builtin::Exp),
        Function::Log => Ok(Builtin::Log),
        Function::Sqrt => Ok(Builtin::Sqrt),
        Function::Abs => Ok(Builtin::Abs),
        Function::Floor => Ok(Builtin::Floor),
        Function::Ceil => Ok(Builtin::Ceil),
    }
}
