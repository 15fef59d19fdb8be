//! Workflow commands, which GitHub Actions shows beside the lines of a pull request.

use abccheck_source::{Diagnostic, Severity, Sources, Span};

use super::{SuiteReport, finding};
use crate::report::replay_command;
use crate::suite::{Status, Tested};

impl SuiteReport<'_> {
    pub fn annotations(&self, model: &Tested) -> String {
        let report = match &model.outcome {
            Ok(checked) => self.of(checked),
            Err(failure) => return diagnostics(&failure.diagnostics, &failure.sources, &model.name),
        };
        let (results, sources) = (report.results, report.sources);
        let mut text = String::new();
        for answer in results.answers.iter().filter(|answer| Status::of(answer) != Status::Passed) {
            let replay = replay_command(&model.name, self.options, answer);
            let message =
                format!("{}: {}\n{}\n{}", answer.name, finding(&report, answer), answer.formula, replay.trim());
            text += &annotation("error", &place(Some(answer.span), sources, &model.name), &message);
        }
        text + &diagnostics(&results.warnings, sources, &model.name)
            + &diagnostics(&results.coverage, sources, &model.name)
    }
}

fn diagnostics(all: &[Diagnostic], sources: &Sources, model: &str) -> String {
    let annotated = |diagnostic: &Diagnostic| {
        let level = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
        let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\n{help}"));
        annotation(level, &place(diagnostic.span(), sources, model), &format!("{}{help}", diagnostic.message))
    };
    all.iter().map(annotated).collect()
}

fn place(span: Option<Span>, sources: &Sources, model: &str) -> String {
    let file = |name: &str| escaped(name.strip_prefix("./").unwrap_or(name)).replace(':', "%3A").replace(',', "%2C");
    match span.and_then(|span| sources.locate(span)) {
        Some(place) => format!("file={},line={},col={}", file(&place.file), place.line, place.column),
        None => format!("file={}", file(model)),
    }
}

fn annotation(level: &str, place: &str, message: &str) -> String {
    format!("::{level} {place}::{}\n", escaped(message))
}

/// A line break would end the command, and let the rest of a user's text begin another.
fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}
