//! The tokens of PALOMA and PEPA.

use abccheck_source::{Diagnostic, Fault, Source};
use logos::{Lexer, Logos};

use super::keywords;
use crate::Nesting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Paloma,
    Pepa,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Model,
    Declarations,
    Expression,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n]+|//[^\n]*")]
pub(crate) enum Token<'a> {
    #[regex(r"[A-Za-z_\u{c0}-\u{1fff}\u{3040}-\u{d7ff}][A-Za-z0-9_'$\u{c0}-\u{1fff}\u{3040}-\u{d7ff}]*")]
    #[token("⊤", |_| "infty")]
    Name(&'a str),
    #[regex(r#""[^"\n]+""#, |lexer| lexer.slice().trim_matches('"'))]
    Quoted(&'a str),
    #[regex(r"[0-9]+|\.[0-9]+", number)]
    Number(f64),
    #[regex(r"[-+*/%^=<>!?&|.,;:@#(){}\[\]]|:=|==|!=|<=|>=|!!|\?\?|&&|\|\||\.\.")]
    Symbol(&'a str),
    #[token("/*")]
    Comment,
    /// In PEPA, a name that starts in upper case.
    Process(&'a str),
    Keyword(&'a str),
    Start((Dialect, Entry)),
}

pub(super) type Located<'a> = (usize, Token<'a>, usize);

/// Reads on from the first digits, since the point of `1.` is a fraction's and that of `1..5` is not.
fn number<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Option<f64> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    if let Some(rest) = lexer.remainder().strip_prefix('.').filter(|rest| !rest.starts_with('.')) {
        lexer.bump(1 + digits(rest));
    }
    if let Some(rest) = lexer.remainder().strip_prefix(['e', 'E']) {
        let sign = usize::from(rest.starts_with(['+', '-']));
        if digits(&rest[sign..]) > 0 {
            lexer.bump(1 + sign + digits(&rest[sign..]));
        }
    }
    lexer.slice().parse().ok()
}

/// Whether what follows a `%` in PEPA is `name = expression;`. Prose fails because it has two words in a row.
fn defines_rate<'a>(mut ahead: Lexer<'a, Token<'a>>) -> bool {
    let on_this_line = ahead.remainder().trim_start_matches([' ', '\t']).starts_with(char::is_lowercase);
    if !on_this_line || ahead.next().is_none() || !matches!(ahead.next(), Some(Ok(Token::Symbol("=" | ":=")))) {
        return false;
    }
    let mut after_operand = false;
    while let Some(Ok(token)) = ahead.next() {
        after_operand = match token {
            Token::Symbol(";") => return after_operand,
            Token::Name(_) | Token::Number(_) if !after_operand => true,
            Token::Symbol(")") => true,
            Token::Symbol("+" | "-" | "*" | "/" | "^" | "(" | ",") => false,
            _ => return false,
        };
    }
    false
}

pub(super) fn tokens(source: &Source, dialect: Dialect, entry: Entry) -> Result<Vec<Located<'_>>, Fault> {
    let mut tokens = vec![(source.base(), Token::Start((dialect, entry)), source.base())];
    let mut lexer = Token::lexer(source.text());
    let mut nesting = Nesting::default();
    while let Some(token) = lexer.next() {
        let span = source.span(lexer.span());
        let Ok(token) = token else {
            let found = source.text()[source.range(span).start..].chars().take(1).flat_map(char::escape_debug);
            let message = format!("unexpected `{}`", found.collect::<String>());
            return Err(Diagnostic::error(message).at(span, "this cannot stand here").into());
        };
        match token {
            Token::Comment => {
                let unclosed = || Diagnostic::error("this comment never ends").at(span, "it needs a `*/`");
                lexer.bump(lexer.remainder().find("*/").ok_or_else(unclosed)? + 2);
                continue;
            }
            Token::Symbol("%") if dialect == Dialect::Pepa => {
                if !defines_rate(lexer.clone()) {
                    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
                }
                continue;
            }
            Token::Symbol("(" | "[" | "{") => nesting.open(span)?,
            Token::Symbol(")" | "]" | "}") => nesting.close(),
            _ => {}
        }
        tokens.push((span.start as usize, token, span.end as usize));
    }
    keywords::mark(&mut tokens, dialect);
    Ok(tokens)
}
