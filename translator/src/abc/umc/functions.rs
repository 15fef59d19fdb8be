//! Functions, expanded where they are called.
//!
//! A recursive one becomes a loop over a stack of calls and a table of results. The call on top is tried; if it needs a
//! result that the table lacks, that call goes on the stack, and the first is tried again afterwards.

use std::collections::BTreeSet;

use super::syntax::{Form, Term, is};
use super::writer::Writer;
use crate::abc::expression::{Code, Op};

/// For each function, those that it can lead to.
pub(super) struct CallGraph(Vec<BTreeSet<usize>>);

impl CallGraph {
    pub fn new(functions: &[Code]) -> Self {
        let reached = |first: usize| {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![first]);
            while let Some(function) = waiting.pop() {
                functions[function].walk(&mut |op| match *op {
                    Op::Call(called) if reached.insert(called) => waiting.push(called),
                    _ => {}
                });
            }
            reached
        };
        Self((0..functions.len()).map(reached).collect())
    }

    pub fn is_recursive(&self, function: usize) -> bool {
        self.0[function].contains(&function)
    }

    /// The function and all that it can lead to.
    pub fn from(&self, function: usize) -> impl Iterator<Item = usize> {
        self.0[function].iter().copied().filter(move |&other| other != function).chain([function])
    }
}

/// The variables of such a loop. A call is a vector of the function's number and the arguments.
#[derive(Clone)]
pub(super) struct Table {
    /// Pairs of a call and its result.
    results: Term,
    /// The first call that the table lacked, or `[]`.
    wanted: Term,
}

impl Writer<'_> {
    pub fn call(&mut self, function: usize, arguments: &[Code]) -> Term {
        if !self.context.calls.is_recursive(function) {
            return self.inline(function, arguments, Self::value);
        }
        let call = [vec![Term::simple(function.to_string())], self.values(Form::Simple, arguments)].concat();
        let call = self.vector(call);
        match self.table.clone() {
            Some(table) => self.look_up(&table, &call),
            None => self.tabulate(function, &call),
        }
    }

    pub fn inline<T>(&mut self, function: usize, arguments: &[Code], write: fn(&mut Self, &Code) -> T) -> T {
        let arguments = self.values(Form::Simple, arguments);
        let arguments = arguments.into_iter().map(|term| if term.text.len() > 40 { self.store(term) } else { term });
        let arguments = arguments.collect();
        self.body(function, arguments, write)
    }

    fn body<T>(&mut self, function: usize, arguments: Vec<Term>, write: fn(&mut Self, &Code) -> T) -> T {
        let outer = std::mem::replace(&mut self.locals, arguments);
        let result = write(self, &self.context.program.definitions.functions[function]);
        self.locals = outer;
        result
    }

    fn look_up(&mut self, Table { results, wanted }: &Table, call: &Term) -> Term {
        let found = self.store("[]");
        self.each(results.clone(), |this, pair| this.when(is!("{pair}[0] = {call}"), |this| this.set(&found, &pair)));
        self.when(is!("{found}.length = 0").and(is!("{wanted}.length = 0")), |this| this.set(wanted, call));
        Term::path(format!("{found}[1]"))
    }

    fn tabulate(&mut self, function: usize, call: &Term) -> Term {
        let (context, stack, result) = (self.context, self.store(format!("[{call}]")), self.declare());
        let (results, wanted) = (self.store("[]"), self.declare());
        self.table = Some(Table { results: results.clone(), wanted: wanted.clone() });
        self.repeat(format!("while ({stack}.length > 0)"), |this| {
            this.set(&wanted, "[]");
            for function in context.calls.from(function).filter(|&function| context.calls.is_recursive(function)) {
                let positions = 1..=context.program.tree.functions[function].parameters.len();
                let arguments = positions.map(|position| Term::path(format!("{stack}[0][{position}]"))).collect();
                this.when(is!("{stack}[0][0] = {function}"), |this| {
                    let value = this.body(function, arguments, Self::value);
                    this.set(&result, value);
                });
            }
            this.either(
                is!("{wanted}.length > 0"),
                |this| this.set(&stack, format!("[{wanted}] + {stack}")),
                |this| {
                    this.set(&results, format!("{results} + [[{stack}[0], {result}]]"));
                    this.set(&stack, format!("{stack}.tail"));
                },
            );
        });
        self.table = None;
        result
    }
}
