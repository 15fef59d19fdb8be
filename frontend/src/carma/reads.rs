//! What the value of an expression, or the effect of statements, can depend on.

use std::collections::BTreeSet;

use abccheck_source::Span;

use super::tree::{Builtin, Command, Expr, Iteration, Role, Specification, Statement, Term, visit};

/// It looks through calls, measures, aggregates and the stores of new components.
#[derive(Clone, Debug, Default)]
pub struct Reads {
    pub own: BTreeSet<usize>,
    pub sender: BTreeSet<usize>,
    pub receiver: BTreeSet<usize>,
    pub globals: BTreeSet<usize>,
    pub aggregates: BTreeSet<usize>,
    /// Locals that the expression does not bind itself, such as an input's variables.
    pub locals: BTreeSet<usize>,
    pub now: Option<Span>,
    pub random: Option<Span>,
    /// A random value with infinitely many outcomes.
    pub continuous: Option<Span>,
}

impl Reads {
    /// Whether it depends on the global store or on the collective.
    pub fn system(&self) -> bool {
        !self.globals.is_empty() || !self.aggregates.is_empty()
    }

    /// Whether the components and locals in hand decide it.
    pub fn is_fixed(&self) -> bool {
        !self.system() && self.now.is_none() && self.random.is_none()
    }
}

/// A body of code that is reached by its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Callee {
    Function(usize),
    Measure(usize),
    Store(usize),
}

struct Walk<'a> {
    specification: &'a Specification,
    reads: Reads,
    seen: BTreeSet<Callee>,
    pending: Vec<Callee>,
}

impl Specification {
    pub fn reads<'a>(&self, expressions: impl IntoIterator<Item = &'a Expr>) -> Reads {
        self.walk(|walk| expressions.into_iter().for_each(|expression| walk.expression(expression)))
    }

    pub fn statement_reads(&self, statements: &[Statement]) -> Reads {
        self.walk(|walk| walk.statements(statements))
    }

    fn walk(&self, start: impl FnOnce(&mut Walk<'_>)) -> Reads {
        let mut walk =
            Walk { specification: self, reads: Reads::default(), seen: BTreeSet::new(), pending: Vec::new() };
        start(&mut walk);
        // A callee's locals and own attributes are not the caller's.
        let (own, locals) = (walk.reads.own.clone(), walk.reads.locals.clone());
        while let Some(callee) = walk.pending.pop() {
            match callee {
                Callee::Function(function) => walk.statements(&self.functions[function].body),
                Callee::Measure(measure) => walk.expression(&self.measures[measure].value),
                Callee::Store(prototype) => walk.statements(&self.prototypes[prototype].store),
            }
        }
        Reads { own, locals, ..walk.reads }
    }
}

impl Walk<'_> {
    fn reach(&mut self, callee: Callee) {
        if self.seen.insert(callee) {
            self.pending.push(callee);
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        visit(statements, &mut |statement| match &statement.command {
            Command::Assign(place, value) if place.parts().is_empty() => self.expression(value),
            command => {
                if let Command::New { prototype, .. } = command {
                    self.reach(Callee::Store(*prototype));
                }
                statement.expressions().into_iter().for_each(|expression| self.expression(expression));
            }
        });
    }

    fn expression(&mut self, expression: &Expr) {
        expression.parts().iter().for_each(|part| self.expression(part));
        let (reads, here) = (&mut self.reads, Some(expression.span));
        match expression.term {
            Term::Attribute(Role::Own, attribute) => _ = reads.own.insert(attribute),
            Term::Attribute(Role::Sender, attribute) => _ = reads.sender.insert(attribute),
            Term::Attribute(Role::Receiver, attribute) => _ = reads.receiver.insert(attribute),
            Term::Global(global) => _ = reads.globals.insert(global),
            Term::Local(local) => _ = reads.locals.insert(local),
            Term::Now => reads.now = reads.now.or(here),
            Term::Iterate(iteration, local, _) => {
                reads.locals.remove(&local);
                reads.random = reads.random.or(here.filter(|_| iteration == Iteration::Select));
            }
            Term::Builtin(Builtin::Rnd | Builtin::Normal, _) => {
                (reads.random, reads.continuous) = (reads.random.or(here), reads.continuous.or(here));
            }
            Term::Builtin(
                Builtin::Uniform | Builtin::UniformElement | Builtin::UniformRange | Builtin::SelectFrom,
                _,
            ) => {
                reads.random = reads.random.or(here);
            }
            Term::Call(function, _) => self.reach(Callee::Function(function)),
            Term::Measure(measure, _) => self.reach(Callee::Measure(measure)),
            Term::Aggregate(index) => {
                reads.aggregates.insert(index);
                let (own, aggregate) = (std::mem::take(&mut reads.own), &self.specification.aggregates[index]);
                self.expression(&aggregate.predicate);
                self.expression(&aggregate.value);
                self.reads.own = own;
            }
            _ => {}
        }
    }
}
