//! The verdict table of a model or of a suite, and the evidence under it.

use abccheck_checker::Verdict;
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Sources};

use super::{Page, Text, put};
use crate::failure::Failure;
use crate::load::ModelOptions;
use crate::report::text::{Detail, Report};
use crate::report::{counted, diagnostics, one_line, replay_command, verdict_word};
use crate::suite::{Status, Suite};
use crate::terminal::Palette;
use crate::verify::{Answer, Results};

fn plain<'a>(results: &'a Results, sources: &'a Sources, options: &'a ModelOptions) -> Report<'a> {
    Report { results, sources, options, palette: Palette::default(), detail: Detail::Full }
}

fn has_evidence(answer: &Answer) -> bool {
    answer.verdict.is_some() && (answer.trace.is_some() || !answer.input.is_empty())
}

fn assignments(input: &[(String, Value)]) -> String {
    input.iter().map(|(name, value)| format!("{name} = {value:#}")).collect::<Vec<_>>().join(", ")
}

fn badge(word: &str) -> String {
    format!("<span class=\"badge {word}\">{word}</span>")
}

impl Page {
    pub fn of_results(results: &Results, sources: &Sources, options: &ModelOptions) -> Self {
        let (mut page, report) = (Self::new(&results.model), plain(results, sources, options));
        page.verdicts(&report, None);
        page.evidence(&report, 0);
        page
    }

    pub fn of_failure(model: &str, broken: &Failure) -> Self {
        let mut page = Self::new(model);
        page.failure(broken);
        page
    }

    /// The errors, and the trace to a model error.
    fn failure(&mut self, Failure { diagnostics: errors, sources, input, trace }: &Failure) {
        self.preformatted(&diagnostics(errors, sources, Palette::default()));
        if !input.is_empty() {
            self.note(&format!("Input: {}", assignments(input)));
        }
        trace.iter().for_each(|approach| self.trace(&approach.trace, 0, sources));
    }

    /// Every model's table comes before any evidence.
    pub fn of_suite(suite: &Suite, options: &ModelOptions) -> Self {
        let mut page = Self::new("Test results");
        let statuses = [Status::Passed, Status::Failed, Status::Unknown];
        let counts = statuses.map(|status| format!("{} {}", suite.count(status), status.word())).join(", ");
        page.note(&format!(
            "{counts}, {}, {} filtered out",
            counted(suite.broken() as u64, "broken model"),
            suite.filtered_out
        ));
        for (number, model) in (1..).zip(&suite.models) {
            put!(
                page,
                "<h2>{}{}</h2>",
                Text(&model.name),
                if model.outcome.is_ok() { String::new() } else { badge("broken") }
            );
            match &model.outcome {
                Ok((results, sources)) => page.verdicts(&plain(results, sources, options), Some(number)),
                Err(broken) => page.failure(broken),
            }
        }
        for (number, model) in (1..).zip(&suite.models) {
            model
                .outcome
                .iter()
                .for_each(|(results, sources)| page.evidence(&plain(results, sources, options), number));
        }
        page
    }

    /// `in_suite` is the model's number there.
    fn verdicts(&mut self, report: &Report, in_suite: Option<usize>) {
        let results = report.results;
        let summary = report.summary();
        self.note(summary.strip_prefix(&results.model).unwrap_or(&summary).trim_start_matches(':'));
        if results.answers.is_empty() {
            self.note("There are no properties.");
        } else {
            let test = if in_suite.is_some() { "<th>Test</th>" } else { "" };
            put!(self, "<div class=\"card\"><table class=\"verdicts\">");
            put!(self, "<tr>{test}<th>Property</th><th>Result</th><th>Formula</th><th>Notes</th></tr>");
            for (position, answer) in results.answers.iter().enumerate() {
                let status =
                    in_suite.map_or(String::new(), |_| format!("<td>{}</td>", badge(Status::of(answer).word())));
                let value = answer.estimate.as_ref().and_then(|estimate| estimate.value_text()).unwrap_or_default();
                let result = answer.verdict.map_or(format!("<b>{}</b>", Text(&value)), |it| badge(verdict_word(it)));
                let mut notes: Vec<String> = notes(report, answer).iter().map(|note| Text(note).to_string()).collect();
                let link = format!("<a href=\"#evidence-{}-{position}\">{}</a>", in_suite.unwrap_or(0), kind(answer).0);
                notes.extend(has_evidence(answer).then_some(link));
                let (name, formula, notes) = (Text(&answer.name), Text(&answer.formula), notes.join("; "));
                put!(
                    self,
                    "<tr>{status}<th>{name}</th><td>{result}</td><td><code>{formula}</code></td><td>{notes}</td></tr>"
                );
            }
            put!(self, "</table></div>");
        }
        self.remarks("warning", &results.warnings, report.sources);
        self.remarks("coverage gap", &results.coverage, report.sources);
    }

    fn remarks(&mut self, noun: &str, remarks: &[Diagnostic], sources: &Sources) {
        if !remarks.is_empty() {
            put!(self, "<details><summary>{}</summary>", counted(remarks.len() as u64, noun));
            self.preformatted(&remarks.iter().map(|remark| one_line(remark, sources) + "\n").collect::<String>());
            put!(self, "</details>");
        }
    }

    /// A model that is not in a suite has the number 0.
    fn evidence(&mut self, report: &Report, number: usize) {
        let model = &report.results.model;
        for (position, answer) in report.results.answers.iter().enumerate().filter(|(_, answer)| has_evidence(answer)) {
            let name = if number == 0 { answer.name.clone() } else { crate::suite::test_name(model, &answer.name) };
            put!(self, "<section id=\"evidence-{number}-{position}\" tabindex=\"-1\">");
            put!(self, "<h2>{} {} <code>{}</code></h2>", kind(answer).1, Text(&name), Text(&answer.formula));
            if !answer.input.is_empty() {
                put!(self, "<details><summary>Input: <code>{}</code></summary>", Text(&assignments(&answer.input)));
                self.preformatted(&replay_command(model, report.options, answer));
                put!(self, "</details>");
            }
            answer.trace.iter().for_each(|trace| self.trace(trace, 0, report.sources));
            put!(self, "</section>");
        }
    }
}

/// The evidence as a link names it, and as its heading does.
fn kind(answer: &Answer) -> (&'static str, &'static str) {
    match answer.verdict {
        _ if answer.trace.is_none() => ("failing input", "Failing input of"),
        Some(Verdict::Holds) => ("witness", "Witness for"),
        _ if answer.is_probabilistic => ("sample run", "Sample run against"),
        _ => ("counter-example", "Counter-example to"),
    }
}

fn notes(report: &Report, answer: &Answer) -> Vec<String> {
    let mut notes = report.notes(answer);
    match (answer.expected, answer.verdict) {
        (Verdict::Fails, Some(Verdict::Fails)) => notes.push("as expected".into()),
        (Verdict::Fails, Some(Verdict::Holds)) => notes.push("but expected to fail".into()),
        _ => {}
    }
    notes.extend(answer.estimate.iter().flat_map(|estimate| estimate.lines(answer.verdict.is_none())));
    notes
}
