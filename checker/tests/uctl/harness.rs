//! Formulas as text in, verdicts and traces out.

use std::sync::Arc;

use abccheck_checker::{Checker, Verdict};
use abccheck_logic::uctl::Formula;
use abccheck_logic::{Property, compile};
use abccheck_lts::{Explorer, InputIndex, Limits, Model, Outcome, Trace};
use abccheck_source::{Diagnostic, Diagnostics, Sources, limits};

use crate::system::System;

pub fn parse(system: &System, text: &str) -> (Option<Formula>, Vec<Diagnostic>) {
    let (source, mut diagnostics) = (Sources::default().add("formula", text), Diagnostics::default());
    let formula = match compile(&source, source.whole(), system, &mut diagnostics) {
        Some(Property::Uctl(formula)) => Some(formula),
        _ => None,
    };
    (formula, diagnostics.into_sorted())
}

/// On a stack as large as the product's.
pub fn deeply<T: Send>(run: impl FnOnce() -> T + Send) -> T {
    let builder = std::thread::Builder::new().stack_size(limits::STACK_SIZE);
    std::thread::scope(|scope| builder.spawn_scoped(scope, run).unwrap().join().unwrap())
}

pub struct Job {
    pub checker: Checker,
    pub explorer: Explorer,
    pub open: Vec<bool>,
    pub limits: Limits,
}

impl Job {
    pub fn new(system: &System, texts: &[impl AsRef<str>]) -> Self {
        let formula = |text: &str| match parse(system, text) {
            (Some(formula), _) => formula,
            (None, errors) => panic!("{text}: {errors:?}"),
        };
        let checker = Checker::new(Arc::new(system.clone()), texts.iter().map(|text| formula(text.as_ref())).collect());
        let explorer = Explorer::new(system.cursor().unwrap(), checker.keep(), true);
        Self { checker, explorer, open: vec![true; texts.len()], limits: Limits::default() }
    }

    pub fn check(&mut self, input: InputIndex) -> Outcome {
        assert!(self.explorer.start(input).unwrap());
        self.checker.check(&mut self.explorer, &self.open, input, &self.limits)
    }

    pub fn verdicts(&self) -> Vec<Verdict> {
        (0..self.open.len()).map(|property| self.checker.verdict(property)).collect()
    }

    pub fn trace(&mut self, property: usize) -> Option<Trace> {
        self.checker.evidence(&mut self.explorer, property, &self.limits).unwrap()
    }
}
