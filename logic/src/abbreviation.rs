//! PRISM's `const`, `formula` and `label`: names that stand for a piece of a formula, in any modelling language.

use abccheck_source::{Diagnostic, Fault, Source, Span, limits};

use crate::lexer::{Lexer, Token};

/// The most tokens in a formula whose abbreviations have been written out.
const WRITTEN_OUT: usize = 1_000_000;

#[derive(Clone, Debug)]
pub struct Abbreviation {
    pub name: String,
    /// It is used in quotes, as PRISM's labels are.
    pub is_quoted: bool,
    /// Its `/` is exact, even between integers.
    pub is_real: bool,
    /// None for a constant that has been given no value.
    pub body: Option<(Source, Span)>,
}

/// A formula's tokens up to and including its end. Those that an abbreviation brings have the span of its use.
pub(crate) fn tokens<'a>(
    source: &'a Source,
    span: Span,
    abbreviations: &'a [Abbreviation],
) -> Result<Vec<(Token<'a>, Span)>, Fault> {
    let mut writer = Writer { abbreviations, open: Vec::new(), tokens: Vec::new() };
    let end = writer.write(source, span, None)?;
    writer.tokens.push((Token::End, end));
    Ok(writer.tokens)
}

struct Writer<'a> {
    abbreviations: &'a [Abbreviation],
    /// Those being written out.
    open: Vec<&'a str>,
    tokens: Vec<(Token<'a>, Span)>,
}

impl<'a> Writer<'a> {
    fn write(&mut self, source: &'a Source, span: Span, used_at: Option<Span>) -> Result<Span, Fault> {
        let (mut lexer, mut last) = (Lexer::new(source, span), (Token::End, Span::default()));
        loop {
            let (token, own) = lexer.token()?;
            let meant = self.abbreviations.iter().find(|known| match token {
                Token::Word(name) => known.name == name && !known.is_quoted && last.0 != Token::Symbol("."),
                Token::Quoted(name) => known.name == name && (known.is_quoted || last.0 == Token::Symbol("{")),
                _ => false,
            });
            // The halves of `||` are told from two bars by touching.
            let is_double_bar = token == Token::Symbol("|") && last.0 == token && last.1.end == own.start;
            if let (true, Some(_), Some((_, first))) = (is_double_bar, used_at, self.tokens.last_mut()) {
                first.end = first.start;
            }
            match meant {
                _ if token == Token::End => return Ok(own),
                Some(meant) => self.write_out(meant, used_at.unwrap_or(own))?,
                None => self.tokens.push((token, used_at.unwrap_or(own))),
            }
            last = (token, own);
        }
    }

    fn write_out(&mut self, meant: &'a Abbreviation, at: Span) -> Result<(), Fault> {
        let name = meant.name.as_str();
        let Some((source, body)) = &meant.body else {
            let error = Diagnostic::error(format!("the constant `{name}` has no value")).at(at, "needed here");
            return Err(error.help(format!("give it one, or a range, with `--const {name}=...`")).into());
        };
        if self.open.contains(&name) {
            return Err(Diagnostic::error(format!("`{name}` is defined by itself")).at(at, "used here").into());
        }
        if self.open.len() >= limits::BRACKET_NESTING {
            return Err(limits::exceeded(at, "the nesting of definitions", limits::BRACKET_NESTING).into());
        }
        if self.tokens.len() > WRITTEN_OUT {
            return Err(limits::exceeded(at, "the length of this formula, written out,", WRITTEN_OUT).into());
        }
        let [open, close] = ["(", ")"].map(|bracket| (Token::Symbol(bracket), at));
        self.tokens.push(open);
        if meant.is_real {
            self.tokens.extend([(Token::Real(1.0), at), (Token::Symbol("*"), at), open]);
        }
        self.open.push(name);
        self.write(source, *body, Some(at))?;
        self.open.pop();
        self.tokens.extend(std::iter::repeat_n(close, 1 + usize::from(meant.is_real)));
        Ok(())
    }
}
