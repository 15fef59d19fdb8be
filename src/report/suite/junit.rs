//! A suite as JUnit XML: a test suite for each model, and a test case for each property.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::{SuiteReport, finding, first_error};
use crate::report;
use crate::suite::{Status, Suite, Tested};
use crate::terminal::Palette;

impl SuiteReport<'_> {
    pub fn junit(&self, suite: &Suite, out: &mut dyn Write) -> io::Result<()> {
        let plain = Self { palette: Palette::default(), ..*self };
        let mut report = Report::new("abccheck");
        report.add_test_suites(suite.models.iter().map(|model| plain.test_suite(model)));
        report.set_time(suite.models.iter().map(|model| model.elapsed).sum());
        out.write_all(report.to_string().map_err(io::Error::other)?.as_bytes())
    }

    fn test_suite(&self, model: &Tested) -> TestSuite {
        let mut suite = TestSuite::new(&model.name);
        suite.set_time(model.elapsed);
        let case = |name: &str, status| {
            let mut case = TestCase::new(name, status);
            case.set_classname(&model.name);
            case
        };
        let report = match &model.outcome {
            Ok(checked) => self.of(checked),
            Err(failure) => {
                let details = report::failure(failure, self.palette);
                suite.add_test_case(case(
                    "model",
                    problem(NonSuccessKind::Error, "broken", first_error(failure), details),
                ));
                return suite;
            }
        };
        for answer in &report.results.answers {
            let (status, finding) = (Status::of(answer), finding(&report, answer));
            let problem = |kind| {
                let details = report.evidence(answer).unwrap_or_else(|| answer.formula.clone());
                problem(kind, status.word(), finding.clone(), details)
            };
            // An unknown verdict is no skipped test, which a dashboard would show as harmless.
            let mut case = case(
                &answer.name,
                match status {
                    Status::Passed => TestCaseStatus::success(),
                    Status::Failed => problem(NonSuccessKind::Failure),
                    Status::Unknown => problem(NonSuccessKind::Error),
                },
            );
            case.set_system_out(format!("{}: {finding}", answer.formula));
            if let Some(place) = report.sources.locate(answer.span) {
                case.extra.insert("file".into(), (*place.file).into());
                case.extra.insert("line".into(), place.line.to_string().into());
            }
            suite.add_test_case(case);
        }
        suite
    }
}

fn problem(kind: NonSuccessKind, class: &str, message: String, details: String) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status.set_type(class).set_message(message).set_description(details);
    status
}
