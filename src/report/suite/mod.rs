//! A suite's results: a table for people, and JSON, JUnit XML and annotations for CI.

mod github;
mod json;
mod junit;
mod table;

use abccheck_checker::Verdict;
use abccheck_source::{Diagnostic, Severity, Sources};

use super::text::{Detail, Report, outcome};
use crate::failure::Failure;
use crate::load::ModelOptions;
use crate::terminal::Palette;
use crate::verify::{Answer, Results};
pub(crate) use json::json;

#[derive(Clone, Copy)]
pub(crate) struct SuiteReport<'a> {
    pub options: &'a ModelOptions,
    pub palette: Palette,
    pub detail: Detail,
}

impl<'a> SuiteReport<'a> {
    fn of(&self, (results, sources): &'a (Results, Sources)) -> Report<'a> {
        Report { results, sources, options: self.options, palette: self.palette, detail: self.detail }
    }
}

/// What was found, beside what was expected: "fails, as expected, on 7 of 8 inputs". An estimate names its engine.
fn finding(report: &Report<'_>, answer: &Answer) -> String {
    let found = match (answer.verdict, answer.expected) {
        (Some(Verdict::Fails), Verdict::Fails) => "fails, as expected".into(),
        (Some(Verdict::Fails), _) => "fails, but was expected to hold".into(),
        (Some(Verdict::Holds), Verdict::Fails) => "holds, but was expected to fail".into(),
        _ => outcome(answer),
    };
    let estimate = answer.estimate.as_ref().filter(|_| answer.is_probabilistic);
    let engine = estimate.map(|estimate| format!(" ({})", estimate.lines(answer.verdict.is_none()).remove(0)));
    [found].into_iter().chain(report.notes(answer)).collect::<Vec<_>>().join(", ") + &engine.unwrap_or_default()
}

fn errors(failure: &Failure) -> impl Iterator<Item = &Diagnostic> {
    failure.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
}

/// Why a model is broken, on one line.
fn first_error(failure: &Failure) -> String {
    errors(failure).next().map_or(String::new(), |error| super::one_line(error, &failure.sources))
}
