//! AbC's tokens, without regard to where they stand.

use abccheck_source::{Diagnostic, Diagnostics, Source};
use logos::Logos;

/// Between its offsets among all the sources.
pub(super) type Spanned<'a> = (usize, Token<'a>, usize);

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+|(%|//)[^\n]*")]
pub enum Token<'a> {
    #[regex(r"[\p{L}_][\p{L}\p{N}_]*")]
    Name(&'a str),
    #[regex(r"\$[\p{L}_][\p{L}\p{N}_]*", |lexer| &lexer.slice()[1..])]
    Dollar(&'a str),
    #[regex(r"[0-9]+")]
    Number(&'a str),
    #[regex(r#"['`][^'\n]*'|"[^"\n]*""#, |lexer| &lexer.slice()[1..lexer.slice().len() - 1])]
    Atom(&'a str),
    #[regex(r"[-+*/()\[\]{}<>=|@.,:;∈∉∧∨¬]|\+\+|--|<=|=<|>=|/=|!=|==|=>|->|:=|::=|\.\.|\|\^|/\*")]
    Symbol(&'a str),
    /// A name that is a keyword where it stands.
    Keyword(&'a str),
    /// The name that starts a process definition.
    Defined(&'a str),
    /// The bracket that opens an output's message.
    OpenOutput,
    /// The bracket that opens an input's predicate.
    OpenInput,
    OpenGuard,
    CloseGuard,
}

pub(super) fn lex<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Option<Vec<Spanned<'a>>> {
    let text = source.text();
    let (mut lexer, mut tokens, mut sound) = (Token::lexer(text), Vec::new(), true);
    while let Some(token) = lexer.next() {
        let (range, rest) = (lexer.span(), lexer.remainder());
        let starts_line =
            || matches!(text[..range.start].trim_end_matches([' ', '\t']).chars().last(), None | Some('\n'));
        let token = match token {
            Ok(Token::Symbol("--")) if starts_line() => {
                lexer.bump(rest.find('\n').unwrap_or(rest.len()));
                continue;
            }
            Ok(Token::Symbol("/*")) if rest.contains("*/") => {
                lexer.bump(rest.find("*/").map_or(0, |end| end + 2));
                continue;
            }
            Ok(Token::Symbol("/*")) => {
                diagnostics
                    .push(Diagnostic::error("this comment is never closed").at(source.span(range), "no `*/` follows"));
                return None;
            }
            Ok(Token::Symbol(symbol)) => usual_spelling(symbol),
            Ok(token) => token,
            Err(()) => {
                diagnostics.push(stray(source, range.start));
                sound = false;
                continue;
            }
        };
        tokens.push((source.base() + range.start, token, source.base() + range.end));
    }
    sound.then_some(tokens)
}

fn usual_spelling(symbol: &str) -> Token<'_> {
    match symbol {
        "∈" => Token::Name("in"),
        "∉" => Token::Name("notin"),
        "∧" => Token::Name("and"),
        "∨" => Token::Name("or"),
        "¬" => Token::Name("not"),
        "!=" => Token::Symbol("/="),
        "==" => Token::Symbol("="),
        "=<" => Token::Symbol("<="),
        "=>" => Token::Symbol("->"),
        _ => Token::Symbol(symbol),
    }
}

fn stray(source: &Source, at: usize) -> Diagnostic {
    let found = source.text()[at..].chars().next().unwrap_or(' ');
    let span = source.span(at..at + found.len_utf8());
    if let Some(construct) = super::dialects::character(found) {
        return super::dialects::refusal(construct, span);
    }
    let unexpected =
        Diagnostic::error(format!("unexpected character `{}`", found.escape_debug())).at(span, "not part of AbC");
    match found {
        '\'' | '"' | '`' => {
            Diagnostic::error("this quote is never closed").at(span, "an atom ends on the line where it starts")
        }
        '&' => unexpected.help("conjunction is written `and`"),
        '!' => unexpected.help("negation is written `not`, and the replication `!a.P` is written `K := a.(P | K)`"),
        '~' => unexpected.help("negation is written `not`"),
        '#' => unexpected.help("a comment starts with `%` or `//`"),
        _ => unexpected,
    }
}
