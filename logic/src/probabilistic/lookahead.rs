//! Which letters are operators. Models do have measures named `S`, `R`, `F` or `X`, so the context decides.

use abccheck_lts::Value;

use crate::lexer::Token;
use crate::parser::Parser;

pub(super) const RELATIONS: [&str; 4] = ["<", "<=", ">", ">="];

/// Whether a formula has a `P`, `S` or `R` operator anywhere.
pub(crate) fn is_probabilistic(parser: &Parser<'_>) -> bool {
    let mut places = (0..).take_while(|&at| parser.tokens.ahead(at) != Token::End);
    places.any(|at| parser.operator_body(at).is_some() || parser.tokens.is(at, &["=?"]))
}

impl Parser<'_> {
    /// How far ahead a sum or product of simple values ends, if one starts at `at`.
    fn past_arithmetic(&self, mut at: usize) -> Option<usize> {
        let tokens = &self.tokens;
        loop {
            at += usize::from(tokens.is(at, &["-"]));
            at = match tokens.ahead(at) {
                Token::Word(name) => {
                    let constants = &self.vocabulary.constants;
                    let constant = constants.iter().find(|known| *known.0 == *name).map(|known| &known.1);
                    let is_input = self.vocabulary.inputs.iter().any(|known| *known.0 == *name);
                    let is_indexed = is_input || matches!(constant, Some(Value::Vector(_)));
                    let open = if is_indexed { "[" } else { "(" };
                    let has_bracket = tokens.is(at + 1, &[open]) && (is_indexed || constant.is_none());
                    if has_bracket { tokens.past(at + 1) } else { at + 1 }
                }
                Token::Int(_) | Token::Real(_) | Token::Use(_) | Token::Symbol("(") => tokens.past(at),
                _ => return None,
            };
            if !tokens.is(at, &["+", "-", "*", "/"]) {
                return Some(at);
            }
            at += 1;
        }
    }

    /// How far ahead the `[` is of a `P`, `S` or `R` operator that starts at `at`.
    pub(crate) fn operator_body(&self, at: usize) -> Option<usize> {
        let tokens = &self.tokens;
        if !tokens.is(at, &["P", "S", "R"]) {
            return None;
        }
        let bound = if tokens.is(at, &["R"]) && tokens.is(at + 1, &["{"]) { tokens.past(at + 1) } else { at + 1 };
        let body = if tokens.is(bound, &["=?"]) {
            bound + 1
        } else if tokens.is(bound, &["="]) && tokens.is(bound + 1, &["?"]) {
            bound + 2
        } else if tokens.is(bound, &RELATIONS) || tokens.is(bound, &["="]) {
            self.past_arithmetic(bound + 1)?
        } else {
            return None;
        };
        tokens.is(body, &["["]).then_some(body)
    }

    fn starts_operand(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        match tokens.ahead(at) {
            Token::Word("and" | "or" | "implies") => false,
            Token::Word(name @ ("U" | "W" | "R")) => self.is_model_name(name) && self.continues_expression(at + 1),
            Token::Symbol("|") => {
                tokens.is(if tokens.is(at + 2, &["("]) { tokens.past(at + 2) } else { at + 2 }, &["|"])
            }
            Token::Symbol(symbol) => matches!(symbol, "(" | "!"),
            token => token != Token::End,
        }
    }

    /// Whether the next word is the temporal operator `F`, `G` or `X`.
    pub(super) fn at_temporal(&self) -> bool {
        let tokens = &self.tokens;
        let Token::Word(word @ ("F" | "G" | "X")) = tokens.peek() else { return false };
        if !self.is_model_name(word) && self.variable(word).is_none() {
            true
        } else if tokens.is(1, &RELATIONS) || tokens.is(1, &["="]) {
            word != "X" && self.past_arithmetic(2).is_some_and(|end| self.starts_operand(end))
        } else if tokens.is(1, &["(", "["]) {
            !self.continues_expression(tokens.past(1))
        } else {
            self.starts_operand(1)
        }
    }

    /// Whether the next token is one of these words with arguments, and is not the model's own.
    pub(super) fn at_call(&self, words: &[&str]) -> bool {
        let is_taken = matches!(self.tokens.peek(), Token::Word(word) if self.is_model_name(word));
        self.tokens.is(0, words) && self.tokens.is(1, &["("]) && !is_taken
    }
}
