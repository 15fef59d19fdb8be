//! CARMA's tokens.
//!
//! The paper's models use words such as `size`, `loc` and `rate` as names, which the plug-in reserves. So few words are
//! keywords everywhere; the others are keywords only in the block that gives them a meaning.

use abccheck_source::{Diagnostic, Fault, Source, Span};
use logos::Logos;

use crate::Nesting;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip r"//[^\r\n]*")]
enum Lexeme<'a> {
    #[regex(r"\^?[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")]
    Real,
    #[token("/*")]
    Comment,
    #[regex(r"[-+*/%<>=!?:;,.|@#()\[\]{}]|\[:|:\]|\{:|:\}|:=|==|!=|<=|>=|&&|\|\||->|\.\.")]
    Sign,
    #[token("∧", |_| "&&")]
    #[token("∨", |_| "||")]
    #[token("¬", |_| "!")]
    #[token("∈", |_| "in")]
    Connective(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Integer(&'a str),
    Real(&'a str),
    /// `min`, `max` or `avg` before a brace.
    Statistic(&'a str),
    /// A keyword or a sign.
    Fixed(&'a str),
    /// The `>` that ends a payload or a number of copies, which no operand follows.
    Close,
}

pub type Spanned<'a> = (usize, Token<'a>, usize);

pub const DECLARATIONS: [&str; 10] =
    ["abstract", "collective", "component", "const", "enum", "fun", "measure", "record", "space", "system"];

pub fn tokens(source: &Source) -> Result<Vec<Spanned<'_>>, Fault> {
    let mut tokens = Vec::new();
    let mut lexer = Lexeme::lexer(source.text());
    while let Some(lexeme) = lexer.next() {
        let (text, span) = (lexer.slice(), source.span(lexer.span()));
        let token = match lexeme {
            Ok(Lexeme::Word) => Token::Name(text),
            Ok(Lexeme::Integer) => Token::Integer(text),
            Ok(Lexeme::Real) => Token::Real(text),
            Ok(Lexeme::Sign) => Token::Fixed(text),
            Ok(Lexeme::Connective(sign)) => Token::Fixed(sign),
            Ok(Lexeme::Comment) => {
                let unclosed = || Diagnostic::error("this comment has no end").at(span, "`*/` must follow");
                lexer.bump(lexer.remainder().find("*/").ok_or_else(unclosed)? + 2);
                continue;
            }
            Err(()) => {
                let found = source.text()[source.range(span).start..].chars().next().unwrap_or(' ');
                let found = if found.is_control() { found.escape_debug().to_string() } else { found.into() };
                let error = Diagnostic::error(format!("unexpected character `{found}`"));
                return Err(error.at(span, "this is not part of CARMA").into());
            }
        };
        match (tokens.last_mut(), token) {
            (Some((_, last @ Token::Fixed("<"), end)), Token::Fixed("->")) => {
                (*last, *end) = (Token::Fixed("<->"), span.end as usize);
            }
            _ => tokens.push((span.start as usize, token, span.end as usize)),
        }
    }
    classify(&mut tokens)?;
    Ok(tokens)
}

/// Finds the keywords and the closing angles.
fn classify(tokens: &mut [Spanned<'_>]) -> Result<(), Fault> {
    let mut nesting = Nesting::default();
    // For each open bracket, the keyword whose block it is.
    let mut blocks: Vec<&str> = Vec::new();
    let (mut heading, mut in_loop_header) = ("", false);
    for at in 0..tokens.len() {
        let ahead = |distance: usize| tokens.get(at + distance).map(|token| token.1);
        let behind = |distance: usize| at.checked_sub(distance).map(|at| tokens[at].1);
        let closes = |distance| matches!(ahead(distance), Some(Token::Fixed("." | "{" | ";" | "," | "}")));
        let (start, token, end) = tokens[at];
        tokens[at].1 = match token {
            Token::Fixed(">") if closes(1) => Token::Close,
            Token::Fixed(bracket @ ("(" | "[" | "{" | "[:" | "{:")) => {
                nesting.open(Span::new(start, end))?;
                blocks.push(if bracket == "{" { std::mem::take(&mut heading) } else { "(" });
                token
            }
            Token::Fixed(bracket @ (")" | "]" | "}" | ":]" | ":}")) => {
                nesting.close();
                // A brace also ends the brackets left open inside it, so that later declarations are still found.
                while blocks.pop() == Some("(") && bracket == "}" {}
                token
            }
            Token::Name(word) if word.starts_with('^') => Token::Name(&word[1..]),
            Token::Name(word @ ("min" | "max" | "avg")) if ahead(1) == Some(Token::Fixed("{")) => {
                Token::Statistic(word)
            }
            Token::Name(word) if opens_section(blocks.last().copied(), word) => {
                heading = word;
                Token::Fixed(if word == "behavior" { "behaviour" } else { word })
            }
            Token::Name(word) => {
                let is_keyword = match word {
                    "if" | "else" | "for" | "in" | "return" | "new" | "int" | "newList" | "newSet" => true,
                    "attrib" | "const" => blocks.last() == Some(&"store"),
                    "from" => behind(2) == Some(Token::Fixed("for")),
                    "by" | "to" => in_loop_header && behind(1) != Some(Token::Fixed(".")),
                    "list" | "set" => {
                        ahead(1) == Some(Token::Fixed("<"))
                            && matches!(ahead(3), Some(Token::Fixed("<" | "[" | ">")))
                            && !closes(4)
                    }
                    _ => false,
                };
                if is_keyword {
                    in_loop_header = word == "from" || (in_loop_header && word != "to");
                }
                if is_keyword { Token::Fixed(word) } else { token }
            }
            _ => token,
        };
    }
    Ok(())
}

fn opens_section(block: Option<&str>, word: &str) -> bool {
    match block {
        None => DECLARATIONS.contains(&word),
        Some("component") => matches!(word, "store" | "behaviour" | "behavior" | "init"),
        Some("system") => matches!(word, "space" | "collective" | "environment"),
        Some("environment") => matches!(word, "store" | "prob" | "weight" | "rate" | "update"),
        Some("space") => matches!(word, "universe" | "nodes" | "connections" | "areas"),
        Some(_) => false,
    }
}
