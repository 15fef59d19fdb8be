//! The table, in the manner of `cargo test`.

use super::{SuiteReport, finding, first_error};
use crate::cli::Exit;
use crate::report::counted;
use crate::report::text::Detail;
use crate::suite::{Status, Suite, Tested, test_name};

impl SuiteReport<'_> {
    /// One model's part of the table.
    pub fn rows(&self, model: &Tested) -> String {
        let name = self.palette.strong(&model.name);
        let report = match &model.outcome {
            Err(failure) => return format!("{name}\n  {}  {}\n\n", self.palette.bad("BROKEN"), first_error(failure)),
            Ok((results, _)) if results.answers.is_empty() => return format!("{name}: no properties\n\n"),
            Ok(checked) => self.of(checked),
        };
        let answers = &report.results.answers;
        let width = answers.iter().map(|answer| answer.name.chars().count()).max().unwrap_or(0);
        let mut text = report.summary();
        for answer in answers {
            let status = match Status::of(answer) {
                Status::Passed => self.palette.good("ok     "),
                Status::Failed => self.palette.bad("FAILED "),
                Status::Unknown => self.palette.doubtful("UNKNOWN"),
            };
            text += &format!("  test {:width$} ... {status}  {}\n", answer.name, finding(&report, answer));
        }
        text.extend(report.coverage().filter(|_| self.detail != Detail::Verdicts));
        text + "\n"
    }

    /// The evidence for each verdict that was not expected, and the totals.
    pub fn ending(&self, suite: &Suite) -> String {
        let (mut text, mut names) = (String::new(), String::new());
        for report in suite.checked().map(|checked| self.of(checked)) {
            for answer in report.results.answers.iter().filter(|answer| Status::of(answer) == Status::Failed) {
                let name = test_name(&report.results.model, &answer.name);
                if let Some(evidence) = report.evidence(answer).filter(|_| self.detail != Detail::Verdicts) {
                    text += &format!("---- {name} ----\n{evidence}\n");
                }
                names += &format!("  {name}\n");
            }
        }
        if !names.is_empty() {
            text += &format!("failures:\n{names}\n");
        }
        let result = match suite.exit() {
            Exit::Success => self.palette.good("ok"),
            Exit::Unknown => self.palette.doubtful("UNKNOWN"),
            Exit::Failed | Exit::BadInput => self.palette.bad("FAILED"),
        };
        let counts = [Status::Passed, Status::Failed, Status::Unknown]
            .map(|status| format!("{} {}", suite.count(status), status.word()));
        let broken = counted(suite.broken() as u64, "broken model");
        text + &format!("test result: {result}. {}; {broken}; {} filtered out\n", counts.join("; "), suite.filtered_out)
    }
}
