//! Why a call gave no result.

use std::fmt;

use abccheck_source::Severity;

use super::Trace;
use crate::failure::Failure;
use crate::report::one_line;

/// Bad input or a model error. It prints as `file:line:column: message`, with a line for each mistake found.
///
/// ```
/// use abccheck::{Language, Loader};
///
/// let error = Loader::text(Language::Pepa, "Up = (fail, 1.0).Dwn;\nDown = (mend, 9.0).Up;\nUp").load().unwrap_err();
/// assert!(error.to_string().starts_with("model.pepa:1:18: "));
/// assert_eq!(error.location().map(|place| place.line), Some(1));
/// ```
#[derive(Clone)]
pub struct Error {
    text: String,
    location: Option<Location>,
    trace: Option<Box<Trace>>,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl Error {
    pub(super) fn new(Failure { diagnostics, sources, input, trace, .. }: Failure) -> Self {
        let errors = || diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        let mut lines = Vec::new();
        for error in errors() {
            lines.push(one_line(error, &sources));
            lines.extend(error.help.iter().map(|help| format!("  help: {help}")));
        }
        lines.extend(input.iter().map(|(name, value)| format!("  with the input {name} = {value:#}")));
        let place = errors().next().and_then(|error| sources.locate(error.span()?));
        Self {
            text: lines.join("\n"),
            location: place.map(|place| Location {
                file: place.file.to_string(),
                line: place.line,
                column: place.column,
            }),
            trace: trace.map(|trace| Box::new(Trace::new(&trace.trace, &sources))),
        }
    }

    /// Where the first mistake is, if it has a place.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// A shortest way to a model error that a search met.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same as `Display`, since this is what `unwrap` and a `main` that returns the error print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}
