//! The tokens of every logic.

use abccheck_source::{Diagnostic, Fault, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Word(&'a str),
    /// Punctuation, with `==` read as `=`, `/=` as `!=`, `&&` as `&` and `~` as `!`. `<<`, `>>`, `[[`, `]]` and `||`
    /// are two tokens each, because their halves also meet by chance.
    Symbol(&'static str),
    Int(i64),
    Real(f64),
    Quoted(&'a str),
    /// `%name`
    Use(&'a str),
    /// `$name`
    Bind(&'a str),
    End,
}

const RESPELT: [(&str, Token<'static>); 12] = [
    ("==", Token::Symbol("=")),
    ("/=", Token::Symbol("!=")),
    ("~=", Token::Symbol("!=")),
    ("&&", Token::Symbol("&")),
    ("~", Token::Symbol("!")),
    ("∧", Token::Word("and")),
    ("∨", Token::Word("or")),
    ("¬", Token::Word("not")),
    ("∈", Token::Word("in")),
    ("∉", Token::Word("notin")),
    ("∀", Token::Word("forall")),
    ("∃", Token::Word("exists")),
];

/// Each comes before its own prefixes.
const SYMBOLS: [&str; 32] = [
    "<=>", "=?", "=>", "->", "<=", ">=", "!=", "..", "++", "--", "(", ")", "[", "]", "{", "}", "<", ">", "=", "!", "&",
    "|", "+", "-", "*", "/", ",", ".", ":", ";", "?", "^",
];

pub(crate) struct Lexer<'a> {
    source: &'a Source,
    at: usize,
    end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, span: Span) -> Self {
        let range = source.range(span);
        Self { source, at: range.start, end: range.end }
    }

    pub fn token(&mut self) -> Result<(Token<'a>, Span), Fault> {
        self.skip_blanks()?;
        let (token, length) = self.scan()?;
        self.at += length;
        Ok((token, self.source.span(self.at - length..self.at)))
    }

    fn rest(&self) -> &'a str {
        &self.source.text()[self.at..self.end]
    }

    fn error(&self, length: usize, message: String, note: &str) -> Fault {
        Diagnostic::error(message).at(self.source.span(self.at..self.at + length), note).into()
    }

    fn skip_blanks(&mut self) -> Result<(), Fault> {
        loop {
            self.at = self.end - self.rest().trim_start().len();
            let rest = self.rest();
            let starts_line = || {
                let before = self.source.text()[..self.at].trim_end_matches([' ', '\t']);
                before.is_empty() || before.ends_with('\n')
            };
            if rest.starts_with("//")
                || rest.strip_prefix('%').is_some_and(|after| name_length(after) == 0)
                || (rest.starts_with("--") && starts_line())
            {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(inside) = rest.strip_prefix("/*") {
                let unclosed = || self.error(2, "this comment has no `*/`".into(), "it opens here");
                self.at += inside.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(());
            }
        }
    }

    fn scan(&self) -> Result<(Token<'a>, usize), Fault> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else { return Ok((Token::End, 0)) };
        let after = &rest[first.len_utf8()..];
        match first {
            '0'..='9' => self.number(),
            '.' if digits(after) > 0 => self.number(),
            '%' | '$' if name_length(after) > 0 => {
                let name = &after[..name_length(after)];
                Ok((if first == '%' { Token::Use(name) } else { Token::Bind(name) }, name.len() + 1))
            }
            '\'' | '"' => match after.find([first, '\n']).filter(|&close| after[close..].starts_with(first)) {
                Some(close) => Ok((Token::Quoted(&after[..close]), close + 2)),
                None => Err(self.error(1, "this quote is not closed on its line".into(), "it opens here")),
            },
            _ if name_length(rest) > 0 => {
                // Process calculi name a derivative `P'`.
                let (name, tail) = rest.split_at(name_length(rest));
                let unprimed = tail.trim_start_matches('\'');
                let length = if name_length(unprimed) > 0 { name.len() } else { rest.len() - unprimed.len() };
                Ok((Token::Word(&rest[..length]), length))
            }
            _ => (RESPELT.into_iter().chain(SYMBOLS.map(|symbol| (symbol, Token::Symbol(symbol)))))
                .find(|(text, _)| rest.starts_with(text))
                .map(|(text, token)| (token, text.len()))
                .ok_or_else(|| {
                    let message = format!("`{}` has no meaning in a formula", first.escape_debug());
                    self.error(first.len_utf8(), message, "this character")
                }),
        }
    }

    fn number(&self) -> Result<(Token<'a>, usize), Fault> {
        let rest = self.rest();
        let whole = digits(rest);
        let mut length = whole;
        if let Some(fraction @ 1..) = rest[length..].strip_prefix('.').map(digits) {
            length += 1 + fraction;
        }
        if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits(unsigned) > 0 {
                length = rest.len() - unsigned.len() + digits(unsigned);
            }
        }
        let text = &rest[..length];
        let token = if length == whole {
            text.parse().ok().map(Token::Int)
        } else {
            text.parse().ok().filter(|x: &f64| x.is_finite()).map(Token::Real)
        };
        let overflow = || self.error(length, "this number is past the limit of 64 bits".into(), "overflow");
        Ok((token.ok_or_else(overflow)?, length))
    }
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}

/// A part of a formula on one line, without its comments, and cut short if it is very long.
pub fn quote(source: &Source, span: Span) -> String {
    const LONGEST: usize = 400;
    let mut lexer = Lexer::new(source, span);
    let mut text = String::new();
    let mut end = span.start;
    while let Some((_, span)) = lexer.token().ok().filter(|(token, _)| *token != Token::End) {
        if text.len() > LONGEST {
            return text + " ...";
        }
        if span.start > end && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&source.text()[source.range(span)]);
        end = span.end;
    }
    text
}
