//! Marks tokens by where they stand, which makes the grammar LALR(1).
//!
//! In a process, `(` can open a message, a predicate or a group, and only what follows its partner tells which. `>` can
//! be a comparison or the end of a guard. And the keywords that the template language lacks must stay usable as names.

use abccheck_source::{Diagnostic, Diagnostics, Fault, Source, Span};

use super::dialects;
use super::lexer::Token::{self, CloseGuard, Defined, Keyword, Name, OpenGuard, OpenInput, OpenOutput, Symbol};
use super::lexer::{Spanned, lex};
use crate::Nesting;

const RESERVED: &[&str] = &[
    "component",
    "let",
    "init",
    "end",
    "nil",
    "this",
    "in",
    "notin",
    "not",
    "and",
    "or",
    "true",
    "false",
    "tt",
    "ff",
    "if",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Declarations,
    /// In a component, outside its processes.
    Template,
    Process,
    Guard,
    Expression,
}

pub(super) fn tokens<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Option<Vec<Spanned<'a>>> {
    let tokens = lex(source, diagnostics)?;
    let partners = diagnostics.keep(partners(&tokens))?;
    let mut marker = Marker { tokens, partners, marked: Vec::new(), place: Place::Declarations, outer: Vec::new() };
    // Each foreign construct is named once. The names are foreign only in such a file, as a model may declare them.
    let (mut constructs, mut names) = (Vec::new(), [None, None]);
    for at in 0..marker.tokens.len() {
        let (around, here) = ([marker.previous(), marker.at(at), marker.at(at + 1)], span(&marker.tokens[at]));
        match (dialects::construct(marker.place, around), around) {
            (Some(found), _) if constructs.iter().all(|(known, _)| *known != found) => constructs.push((found, here)),
            (None, [previous, Name(name), _]) => {
                let is_selector = previous == Symbol(".");
                let found = if is_selector { dialects::selector(name) } else { dialects::atom(name) };
                let first = &mut names[usize::from(is_selector)];
                *first = first.take().or(found.map(|found| dialects::refusal(found, here)));
            }
            _ => {}
        }
        marker.mark(at);
    }
    if constructs.is_empty() {
        return Some(marker.marked);
    }
    let refusals = constructs.into_iter().map(|(found, here)| dialects::refusal(found, here));
    refusals.chain(names.into_iter().flatten()).for_each(|refusal| diagnostics.push(refusal));
    None
}

fn span(token: &Spanned<'_>) -> Span {
    Span::new(token.0, token.2)
}

/// For each opening bracket, where its closing one is.
fn partners(tokens: &[Spanned<'_>]) -> Result<Vec<usize>, Fault> {
    let (mut partners, mut open, mut nesting) = (vec![0; tokens.len()], Vec::new(), Nesting::default());
    let unclosed = |at: usize, closer: &str| {
        Diagnostic::error(format!("this bracket has no `{closer}`")).at(span(&tokens[at]), "opened here")
    };
    for (at, token) in tokens.iter().enumerate() {
        match token.1 {
            Symbol(opener @ ("(" | "[" | "{")) => {
                nesting.open(span(token))?;
                open.push((
                    at,
                    if opener == "(" {
                        ")"
                    } else if opener == "[" {
                        "]"
                    } else {
                        "}"
                    },
                ));
            }
            Symbol(closer @ (")" | "]" | "}")) => {
                match open.pop() {
                    Some((start, wanted)) if wanted == closer => {
                        nesting.close();
                        partners[start] = at;
                    }
                    Some((start, wanted)) => {
                        Err(unclosed(start, wanted).at(span(token), format!("but `{closer}` comes first")))?
                    }
                    None => Err(Diagnostic::error(format!("this `{closer}` closes nothing"))
                        .at(span(token), "no bracket is open"))?,
                }
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(partners), |(start, wanted)| Err(unclosed(start, wanted).into()))
}

struct Marker<'a> {
    tokens: Vec<Spanned<'a>>,
    partners: Vec<usize>,
    marked: Vec<Spanned<'a>>,
    place: Place,
    /// The places outside the open brackets.
    outer: Vec<Place>,
}

impl<'a> Marker<'a> {
    fn at(&self, at: usize) -> Token<'a> {
        self.tokens.get(at).map_or(Symbol(""), |token| token.1)
    }

    fn previous(&self) -> Token<'a> {
        self.marked.last().map_or(Symbol(";"), |token| token.1)
    }

    fn mark(&mut self, at: usize) {
        let (mut start, token, end) = self.tokens[at];
        let token = match (token, self.place) {
            (Name("in"), _) if self.previous() == Keyword("not") => {
                start = self.marked.pop().map_or(start, |not| not.0);
                Keyword("notin")
            }
            (Name(word), _) => self.word(at, word),
            (Symbol("(" | "[" | "{"), _) => self.open(at),
            (Symbol(")" | "]" | "}"), _) => {
                self.place = self.outer.pop().unwrap_or(Place::Declarations);
                token
            }
            (Symbol("<"), Place::Process) => {
                self.place = Place::Guard;
                OpenGuard
            }
            (Symbol(">"), Place::Guard) if self.previous() != Symbol("<") && !self.compares(at) => {
                self.place = Place::Process;
                CloseGuard
            }
            _ => token,
        };
        self.marked.push((start, token, end));
    }

    fn word(&mut self, at: usize, word: &'a str) -> Token<'a> {
        let (previous, next) = (self.previous(), self.at(at + 1));
        let ends_operand = matches!(
            previous,
            Name(_) | Token::Dollar(_) | Token::Number(_) | Token::Atom(_) | Symbol(")" | "]" | "}" | "|")
        ) || matches!(previous, Keyword("true" | "false" | "tt" | "ff"));
        let is_keyword = match word {
            "attributes" | "observables" | "interface" | "behaviour" | "behavior" => {
                matches!(self.place, Place::Template | Place::Process) && next == Symbol(":")
            }
            "const" | "fun" | "for" | "input" | "label" | "watch" => {
                self.place == Place::Declarations
                    && matches!(next, Name(name) if !RESERVED.contains(&name) && name != "mod")
            }
            "assume" => self.place == Place::Declarations && next != Symbol(":"),
            "forall" | "exists" => matches!(next, Name(_)) && self.at(at + 2) == Name("in"),
            "mod" | "then" | "else" => ends_operand && self.place != Place::Process,
            _ => RESERVED.contains(&word),
        };
        if !is_keyword {
            let after = if next == Symbol("(") { self.at(self.partners[at + 1] + 1) } else { next };
            return if self.place == Place::Process && after == Symbol(":=") { Defined(word) } else { Name(word) };
        }
        self.place = match word {
            "component" | "attributes" | "observables" | "interface" => Place::Template,
            "init" => Place::Process,
            "in" if self.place == Place::Template => Place::Process,
            "end" => Place::Declarations,
            _ => self.place,
        };
        Keyword(if word == "behavior" { "behaviour" } else { word })
    }

    fn open(&mut self, at: usize) -> Token<'a> {
        let (token, previous, after) = (self.at(at), self.previous(), self.at(self.partners[at] + 1));
        self.outer.push(self.place);
        let starts_process = !matches!(previous, Name(_) | Defined(_) | Symbol(")" | "@" | "|^"));
        let (token, place) = match (token, self.place) {
            (Symbol("{"), Place::Template) => (token, Place::Process),
            (Symbol("{"), Place::Declarations) if !matches!(previous, Symbol("=") | Keyword(_)) => (token, self.place),
            (Symbol("("), Place::Process) if starts_process => match after {
                Symbol("@") => (OpenOutput, Place::Expression),
                Symbol("(" | "[") => (OpenInput, Place::Expression),
                _ => (token, Place::Process),
            },
            _ => (token, Place::Expression),
        };
        self.place = place;
        token
    }

    /// Whether a `>` in a guard is a comparison: an operand follows, and then more of the guard.
    fn compares(&self, mut at: usize) -> bool {
        loop {
            at += 1;
            match self.at(at) {
                Symbol(">" | "," | ":") | Name("and" | "or" | "then" | "else") => return true,
                Symbol("(" | "[" | "{") => at = self.partners[at],
                Symbol("" | "<" | "@" | ":=" | "|^" | ";" | ")" | "]" | "}") | Name("nil" | "end") => return false,
                _ => {}
            }
        }
    }
}
