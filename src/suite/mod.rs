//! A regression suite: models whose verdicts are compared with the expected ones.

mod discover;

use std::time::Duration;

use abccheck_checker::Verdict;
use abccheck_source::Sources;

use crate::cli::Exit;
use crate::failure::Fallible;
use crate::verify::{Answer, Results};
pub(crate) use discover::discover;

#[derive(Debug, Default)]
pub(crate) struct Suite {
    pub models: Vec<Tested>,
    pub filtered_out: usize,
}

#[derive(Debug)]
pub(crate) struct Tested {
    pub name: String,
    pub elapsed: Duration,
    /// A failure is a broken model: one that cannot be read, or that has a model error.
    pub outcome: Fallible<(Results, Sources)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Passed,
    Failed,
    Unknown,
}

impl Status {
    /// A query has no verdict to be wrong about.
    pub fn of(answer: &Answer) -> Self {
        match answer.verdict {
            Some(Verdict::Unknown) => Self::Unknown,
            Some(verdict) if verdict != answer.expected => Self::Failed,
            _ => Self::Passed,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Unknown => "unknown",
        }
    }
}

/// The name that `--filter` searches.
pub(crate) fn test_name(model: &str, property: &str) -> String {
    format!("{model}::{property}")
}

impl Suite {
    /// The models that are not broken.
    pub fn checked(&self) -> impl Iterator<Item = &(Results, Sources)> {
        self.models.iter().filter_map(|model| model.outcome.as_ref().ok())
    }

    pub fn count(&self, status: Status) -> usize {
        self.checked().flat_map(|(results, _)| &results.answers).filter(|answer| Status::of(answer) == status).count()
    }

    pub fn broken(&self) -> usize {
        self.models.len() - self.checked().count()
    }

    pub fn exit(&self) -> Exit {
        let causes = [
            (self.broken(), Exit::BadInput),
            (self.count(Status::Failed), Exit::Failed),
            (self.count(Status::Unknown), Exit::Unknown),
        ];
        causes.into_iter().find(|(count, _)| *count > 0).map_or(Exit::Success, |(_, exit)| exit)
    }
}
