//! Why a job gave no result.

use abccheck_lts::{Trace, Value};
use abccheck_source::{Diagnostic, Sources};

/// Bad usage, bad input or a model error, with all that is needed to show it.
#[derive(Debug, Default)]
pub(crate) struct Failure {
    /// At least one error, among any warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    /// The input that has a model error, and a trace to it.
    pub input: Vec<(String, Value)>,
    pub trace: Option<Box<Approach>>,
}

/// The way to a model error.
#[derive(Debug)]
pub(crate) struct Approach {
    pub trace: Trace,
    /// It is from random runs, so there may be a shorter one.
    pub is_sampled: bool,
}

impl Approach {
    pub fn new(trace: Trace, is_sampled: bool) -> Box<Self> {
        let trace = Trace { conclusion: "the error is met in this state".into(), is_final: false, ..trace };
        Box::new(Self { trace, is_sampled })
    }
}

pub(crate) type Fallible<T> = Result<T, Failure>;

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }

    pub fn located(error: Diagnostic, sources: &Sources) -> Self {
        Self { sources: sources.clone(), ..Self::from(error) }
    }
}

/// For an error that has no place in a source.
impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic], ..Self::default() }
    }
}
