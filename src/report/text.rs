//! Results for a person at a terminal.

use abccheck_checker::Verdict;
use abccheck_source::Sources;

use super::trace::Narrator;
use super::{counted, grouped, replay_command, verdict_word};
use crate::load::ModelOptions;
use crate::terminal::Palette;
use crate::verify::{Answer, Counts, Results};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Verdicts,
    /// With traces, of which long ones lose their middle.
    Usual,
    Full,
}

pub(crate) struct Report<'a> {
    pub results: &'a Results,
    pub sources: &'a Sources,
    pub options: &'a ModelOptions,
    pub palette: Palette,
    pub detail: Detail,
}

/// What a query shows in place of a verdict.
fn value(answer: &Answer) -> Option<String> {
    answer.estimate.as_ref().filter(|_| answer.verdict.is_none())?.value_text()
}

/// The verdict, or a query's value.
pub(crate) fn outcome(answer: &Answer) -> String {
    answer.verdict.map(|verdict| verdict_word(verdict).into()).or_else(|| value(answer)).unwrap_or_default()
}

impl Report<'_> {
    /// The evidence comes first, so that the verdicts are what stays on the screen.
    pub fn text(&self) -> String {
        let mut sections = Vec::new();
        if self.detail != Detail::Verdicts {
            sections.extend(self.results.answers.iter().filter_map(|answer| self.evidence(answer)));
            sections.extend(self.coverage());
        }
        let width = self.results.answers.iter().map(|answer| answer.name.chars().count()).max().unwrap_or(0);
        let values = self.results.answers.iter().filter_map(value);
        let column = values.map(|value| value.chars().count()).fold("unknown".len(), usize::max);
        let verdicts = self.results.answers.iter().map(|answer| self.verdict(answer, width, column));
        sections.push([self.summary()].into_iter().chain(verdicts).collect());
        sections.join("\n")
    }

    pub fn summary(&self) -> String {
        let results = self.results;
        let mut text = self.palette.strong(&results.model);
        if let Some(Counts { inputs, states, transitions, final_states }) = results.counts {
            let counts =
                [(inputs, "input"), (states, "state"), (transitions, "transition"), (final_states, "final state")];
            let counts: Vec<String> =
                counts.iter().skip(usize::from(inputs == 1)).map(|&(count, noun)| counted(count, noun)).collect();
            text += &format!(": {}", counts.join(", "));
            match (results.stopped, &results.sample) {
                (Some(limit), _) => text += &self.palette.doubtful(format!(" (stopped by {limit})")),
                (None, Some(sample)) => text += &format!("\n  a sample of {}", sample.coverage()),
                (None, None) if !results.complete => text += " (stopped once every property was decided)",
                (None, None) => {}
            }
        }
        text + "\n"
    }

    fn painted(&self, verdict: Verdict, text: String) -> String {
        match verdict {
            Verdict::Holds => self.palette.good(text),
            Verdict::Fails => self.palette.bad(text),
            Verdict::Unknown => self.palette.doubtful(text),
        }
    }

    /// What is worth saying beside a verdict.
    pub fn notes(&self, answer: &Answer) -> Vec<String> {
        let mut notes: Vec<String> = answer.reason.iter().cloned().collect();
        let inputs = self.results.counts.map_or(1, |counts| counts.inputs);
        if let Some(failing) = answer.failing_inputs.filter(|&failing| failing > 0) {
            notes.push(format!("on {} of {}", grouped(failing), counted(inputs, "input")));
        }
        if answer.undecided_inputs > 0 && inputs > 1 {
            notes.push(format!("undecided on {}", counted(answer.undecided_inputs, "input")));
        }
        notes
    }

    fn verdict(&self, answer: &Answer, width: usize, column: usize) -> String {
        let lines = answer.estimate.iter().flat_map(|estimate| estimate.lines(answer.verdict.is_none()));
        let lines: String = lines.map(|line| format!("  {:width$}  {:column$}  {line}\n", "", "")).collect();
        let Some(verdict) = answer.verdict else {
            let value = value(answer).unwrap_or_default();
            let (value, formula) =
                (self.palette.strong(format!("{value:column$}")), self.palette.faint(&answer.formula));
            return format!("  {:width$}  {value}  {formula}\n{lines}", answer.name);
        };
        let mut notes = self.notes(answer);
        match (answer.expected, verdict) {
            (Verdict::Fails, Verdict::Fails) => notes.push("as expected".into()),
            (Verdict::Fails, Verdict::Holds) => notes.push("but expected to fail".into()),
            _ => {}
        }
        let notes = if notes.is_empty() { String::new() } else { format!("  ({})", notes.join(", ")) };
        let word = self.painted(verdict, format!("{:column$}", verdict_word(verdict)));
        format!("  {:width$}  {word}  {}{notes}\n{lines}", answer.name, self.palette.faint(&answer.formula))
    }

    /// The counter-example or witness, with its input and the command that shows it again.
    pub fn evidence(&self, answer: &Answer) -> Option<String> {
        let verdict = answer.verdict.filter(|_| answer.trace.is_some() || !answer.input.is_empty())?;
        let mut narrator = Narrator::new(self.sources, self.palette);
        narrator.is_full = self.detail == Detail::Full;
        let title = match (&answer.trace, verdict) {
            (None, _) => "Failing input of",
            (_, Verdict::Holds) => "Witness for",
            _ if answer.is_probabilistic => "Sample run against",
            _ => "Counter-example to",
        };
        narrator.text = format!("{} {}\n", self.painted(verdict, format!("{title} {}:", answer.name)), answer.formula);
        narrator.input(&answer.input);
        answer.trace.iter().for_each(|trace| narrator.trace(trace));
        if verdict == Verdict::Fails && !answer.input.is_empty() {
            narrator.text += &format!(
                "\n  To check this input alone:\n    {}\n",
                replay_command(&self.results.model, self.options, answer)
            );
        }
        Some(narrator.text)
    }

    pub fn coverage(&self) -> Option<String> {
        let lines = self.results.coverage.iter().map(|gap| {
            let action = gap.span().map_or(String::new(), |span| self.sources.excerpt(span));
            format!("  {}: {}\n", super::one_line(gap, self.sources), self.palette.faint(action))
        });
        Some(lines.collect::<String>())
            .filter(|lines| !lines.is_empty())
            .map(|lines| format!("{}\n{lines}", self.palette.doubtful("Coverage:")))
    }
}
