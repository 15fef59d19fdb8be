//! Errors and warnings as data: the place, the cause and a suggestion.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is where the diagnostic is reported.
    pub places: Vec<(Span, String)>,
    pub help: Option<String>,
}

/// An error that ends what was being done. It is boxed to keep the results of hot functions small.
pub type Fault = Box<Diagnostic>;

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), places: Vec::new(), help: None }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    #[must_use]
    pub fn at(mut self, span: Span, note: impl Into<String>) -> Self {
        if span != Span::default() {
            self.places.push((span, note.into()));
        }
        self
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Suggests the known name that is closest to a misspelt one, or else lists the known names.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(self, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        let mut known: Vec<String> = known.into_iter().map(|s| s.as_ref().to_owned()).collect();
        known.sort();
        known.dedup();
        match closest(name, known.iter().map(String::as_str)) {
            Some(close) => self.help(format!("did you mean `{close}`?")),
            None if known.is_empty() => self,
            None => self.help(format!("the choices are {}", listed(&known))),
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.places.first().map(|(span, _)| *span)
    }
}

/// The known name that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = name.chars().count().div_ceil(3).min(4);
    known
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed && candidate.len() < 200)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Names in backquotes, cut short when there are many.
pub fn listed<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 16;
    let shown = names.iter().take(SHOWN).map(|name| format!("`{}`", name.as_ref())).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// What a pass has to say, so that one run can report several mistakes.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    found: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    /// More than this of one severity would bury the first, which is the one to act on.
    const MOST: usize = 100;

    /// Adds a diagnostic, unless the same one is there already.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let alike = if is_error { self.errors } else { self.found.len() - self.errors };
        if alike < Self::MOST && !self.found.contains(&diagnostic) {
            self.errors += usize::from(is_error);
            self.found.push(diagnostic);
        }
    }

    /// Keeps the error of a result, so that the pass can go on.
    pub fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.push(*fault)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// In the order of the source.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.found.sort_by_key(Diagnostic::span);
        self.found
    }
}
