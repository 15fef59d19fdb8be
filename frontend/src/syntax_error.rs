//! What every language's parser does about text that it cannot read.

use abccheck_source::{Diagnostic, Fault, Source, Span, limits};
use lalrpop_util::ParseError;

/// A parser's error as a diagnostic. Locations are offsets among all the sources, and a terminal's name in the grammar
/// is what the user is told to write: a quoted one as it stands, and one like `Name` as "a name".
pub fn syntax_error<T>(error: ParseError<usize, T, Fault>, source: &Source) -> Diagnostic {
    let (span, expected) = match error {
        ParseError::User { error } => return *error,
        ParseError::UnrecognizedEof { location, expected } => {
            let end = location.max(source.base());
            let error = Diagnostic::error("the text ends too early").at(Span::new(end, end), "more is needed here");
            return with_expected(error, &expected);
        }
        ParseError::InvalidToken { location } => (Span::new(location, location + 1), Vec::new()),
        ParseError::ExtraToken { token: (start, _, end) } => (Span::new(start, end), Vec::new()),
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (Span::new(start, end), expected),
    };
    let found: String = source.text()[source.range(span)].chars().take(40).collect();
    with_expected(Diagnostic::error(format!("unexpected `{found}`")).at(span, "this cannot stand here"), &expected)
}

fn with_expected(error: Diagnostic, expected: &[String]) -> Diagnostic {
    let spelt = |terminal: &String| match terminal.strip_prefix('"').and_then(|t| t.strip_suffix('"')) {
        Some(literal) => format!("`{}`", literal.trim()),
        None if terminal.starts_with(['A', 'E', 'I', 'O', 'U']) => format!("an {}", terminal.to_lowercase()),
        None => format!("a {}", terminal.to_lowercase()),
    };
    let mut expected: Vec<String> = expected.iter().map(spelt).collect();
    expected.dedup();
    match expected.split_last() {
        None => error,
        Some((only, [])) => error.help(format!("expected {only}")),
        Some((last, rest)) => error.help(format!("expected {} or {last}", rest.join(", "))),
    }
}

/// Counts open brackets in a lexer, so that no later pass meets a tree too deep for its stack.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nesting(usize);

impl Nesting {
    pub fn open(&mut self, span: Span) -> Result<(), Fault> {
        self.0 += 1;
        if self.0 > limits::BRACKET_NESTING {
            return Err(limits::exceeded(span, "the nesting of brackets", limits::BRACKET_NESTING).into());
        }
        Ok(())
    }

    pub fn close(&mut self) {
        self.0 = self.0.saturating_sub(1);
    }
}
