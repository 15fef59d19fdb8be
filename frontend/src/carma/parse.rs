//! Runs the parser, and starts it again at the next declaration after a mistake.

use abccheck_source::{Diagnostics, Fault, Source};
use lalrpop_util::{ParseError, lalrpop_mod};

use super::lexer::{self, DECLARATIONS, Spanned, Token};
use super::syntax::{Declaration, Expr, Root};
use crate::{foreign, syntax_error};

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/carma/grammar.rs"
);

pub fn declarations(source: &Source, diagnostics: &mut Diagnostics) -> Vec<Declaration> {
    let tokens = diagnostics.keep(lexer::tokens(source)).unwrap_or_default();
    let mut rest = &tokens[..];
    loop {
        let error = match parse("<file>", rest, source) {
            Ok(Root::File(declarations)) => return declarations,
            Ok(Root::Expression(_)) => return Vec::new(),
            Err(error) => error,
        };
        let at = error.span().map_or(usize::MAX, |span| span.start as usize);
        diagnostics.push(*error);
        // The other keywords of declarations also occur inside a system or a store.
        let resumes = |&(start, token, _): &Spanned<'_>| {
            matches!(token, Token::Fixed(word) if start >= at && DECLARATIONS.contains(&word)
                && !matches!(word, "collective" | "const" | "space"))
        };
        match rest.iter().skip(1).position(resumes) {
            Some(skipped) => rest = &rest[skipped + 1..],
            None => return Vec::new(),
        }
    }
}

pub fn expression(source: &Source) -> Result<Expr, Fault> {
    match parse("<expression>", &lexer::tokens(source)?, source)? {
        Root::Expression(expression) => Ok(expression),
        Root::File(_) => unreachable!("the first token chooses the root"),
    }
}

/// One parser serves both roots, since each public rule of a grammar costs a set of tables.
fn parse<'a>(root: &'a str, tokens: &[Spanned<'a>], source: &Source) -> Result<Root, Fault> {
    let first = (source.base(), Token::Fixed(root), source.base());
    grammar::RootParser::new().parse(std::iter::once(first).chain(tokens.iter().copied()).map(Ok)).map_err(
        |mut error| {
            if let ParseError::UnrecognizedToken { expected, .. } | ParseError::UnrecognizedEof { expected, .. } =
                &mut error
            {
                as_written(expected);
            }
            foreign::named(syntax_error(error, source), source, foreign::carma).into()
        },
    )
}

/// Sums up the many tokens that can start or continue an expression.
fn as_written(expected: &mut Vec<String>) {
    let has = |expected: &[String], terminal: &str| expected.iter().any(|other| other == terminal);
    let mut replace = |marker: &str, members: &str, summary: &str| {
        if has(expected, marker) {
            expected.retain(|terminal| !members.split(' ').any(|member| terminal.trim_matches('"') == member));
            expected.push(summary.to_owned());
        }
    };
    replace("Integer", "Integer Real Name Statistic ( [ [: {: ! + - @ # int newList newSet", "Expression");
    replace("\"/\"", "+ - * / % == != < <= > >= in && || ? . [ ( [: {:", "Operator");
    replace("Close", "Close >", "\">\"");
}
