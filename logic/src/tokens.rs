//! A cursor over a formula's tokens. It knows where each bracket closes, so a parser can look past one at no cost and
//! never has to backtrack.

use abccheck_source::{Diagnostic, Fault, Source, Span, limits};

use crate::abbreviation::{self, Abbreviation};
use crate::lexer::{Token, quote};

pub(crate) struct Tokens<'a> {
    pub source: &'a Source,
    /// The last is [`Token::End`].
    entries: Vec<Entry<'a>>,
    at: usize,
}

struct Entry<'a> {
    token: Token<'a>,
    span: Span,
    /// How many tokens this one covers: more than one for an opening bracket.
    extent: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source, span: Span, abbreviations: &'a [Abbreviation]) -> Result<Self, Fault> {
        let mut tokens = abbreviation::tokens(source, span, abbreviations)?.into_iter();
        let mut entries: Vec<Entry<'a>> = Vec::new();
        let mut open: Vec<(usize, &str)> = Vec::new();
        loop {
            let (token, span) = tokens.next().unwrap_or((Token::End, span));
            match token {
                Token::Symbol("(") => open.push((entries.len(), ")")),
                Token::Symbol("[") => open.push((entries.len(), "]")),
                Token::Symbol("{") => open.push((entries.len(), "}")),
                Token::Symbol(")" | "]" | "}") | Token::End => match (open.pop(), token) {
                    (Some((start, close)), Token::Symbol(found)) if close == found => {
                        entries[start].extent = entries.len() + 1 - start;
                    }
                    (Some((start, close)), _) => {
                        let error = Diagnostic::error(format!("expected `{close}`, but found {}", describe(token)));
                        return Err(error.at(span, "here").at(entries[start].span, "this bracket is open").into());
                    }
                    (None, Token::End) => {
                        entries.push(Entry { token, span, extent: 1 });
                        return Ok(Self { source, entries, at: 0 });
                    }
                    (None, _) => {
                        let error = Diagnostic::error(format!("{} closes no bracket", describe(token)));
                        return Err(error.at(span, "here").into());
                    }
                },
                _ => {}
            }
            if open.len() > limits::BRACKET_NESTING {
                return Err(limits::exceeded(span, "the nesting of brackets", limits::BRACKET_NESTING).into());
            }
            entries.push(Entry { token, span, extent: 1 });
        }
    }

    fn entry(&self, ahead: usize) -> &Entry<'a> {
        &self.entries[(self.at + ahead).min(self.entries.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, ahead: usize) -> Token<'a> {
        self.entry(ahead).token
    }

    /// How far ahead the token is that follows the one at `ahead`, or follows its closing bracket.
    pub fn past(&self, ahead: usize) -> usize {
        ahead + self.entry(ahead).extent
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.span_ahead(0)
    }

    pub fn span_ahead(&self, ahead: usize) -> Span {
        self.entry(ahead).span
    }

    /// From `start` to the end of the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.entries[self.at.saturating_sub(1)].span)
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at = (self.at + 1).min(self.entries.len() - 1);
        token
    }

    /// The number of tokens that have been taken.
    pub fn position(&self) -> usize {
        self.at
    }

    pub fn return_to(&mut self, position: usize) {
        self.at = position;
    }

    /// Changes the token at a position, and gives the old one.
    pub fn replace(&mut self, position: usize, token: Token<'a>) -> Token<'a> {
        std::mem::replace(&mut self.entries[position].token, token)
    }

    /// Whether the token at `ahead` is one of these words or symbols.
    pub fn is(&self, ahead: usize, texts: &[&str]) -> bool {
        matches!(self.ahead(ahead), Token::Word(text) | Token::Symbol(text) if texts.contains(&text))
    }

    pub fn at(&self, text: &str) -> bool {
        self.is(0, &[text])
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.is(0, texts);
        if found {
            self.advance();
        }
        found
    }

    /// Passes over a bracket and its contents, if `open` is next.
    pub fn skip_bracket(&mut self, open: &str) {
        if self.at(open) {
            self.at += self.past(0);
        }
    }

    /// Takes `or`, `|` or `||`.
    pub fn eat_or(&mut self) -> bool {
        if self.at("|") && self.is(1, &["|"]) && self.span().end == self.entry(1).span.start {
            self.advance();
        }
        self.eat_any(&["or", "|"])
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`")).into()) }
    }

    /// Takes a word; `what` says what it would name.
    pub fn word(&mut self, what: &str) -> Result<(&'a str, Span), Fault> {
        let (Token::Word(word), span) = (self.peek(), self.span()) else { return Err(self.expected(what).into()) };
        self.advance();
        Ok((word, span))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::error(format!("expected {what}, but found {}", describe(self.peek()))).at(self.span(), "here")
    }

    pub fn quote(&self, span: Span) -> String {
        quote(self.source, span)
    }
}

fn describe(token: Token<'_>) -> String {
    match token {
        Token::Word(text) | Token::Symbol(text) => format!("`{text}`"),
        Token::Int(n) => format!("`{n}`"),
        Token::Real(x) => format!("`{x:?}`"),
        Token::Quoted(text) => format!("`'{text}'`"),
        Token::Use(name) => format!("`%{name}`"),
        Token::Bind(name) => format!("`${name}`"),
        Token::End => "the end of the formula".into(),
    }
}
