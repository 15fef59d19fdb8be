//! Names the constructs of PRISM's property language that are not read.

use abccheck_source::{Diagnostic, Fault};

use crate::lexer::Token::{self, Quoted, Symbol, Word};
use crate::parser::Parser;

/// Refuses the first such construct, which would otherwise be taken for a misspelt name.
pub(crate) fn refuse(parser: &Parser<'_>) -> Result<(), Fault> {
    let tokens = &parser.tokens;
    for at in (0..).take_while(|&at| tokens.ahead(at) != Token::End) {
        if let Some((construct, help)) = construct(parser, at) {
            let error = Diagnostic::error(format!("PRISM's {construct} is not read"));
            return Err(error.at(tokens.span_ahead(at), "here").help(help).into());
        }
    }
    Ok(())
}

fn construct(parser: &Parser<'_>, at: usize) -> Option<(String, &'static str)> {
    let tokens = &parser.tokens;
    let previous = at.checked_sub(1).map_or(Token::End, |before| tokens.ahead(before));
    let is_temporal = |at| matches!(tokens.ahead(at), Word(word @ ("F" | "G" | "X")) if !parser.is_model_name(word));
    let (construct, help) = match tokens.ahead(at) {
        Word("filter") if tokens.is(at + 1, &["("]) => {
            ("`filter`".into(), "a formula is asked of the initial state; `abccheck step` can `eval` it in another")
        }
        Word(word @ ("Pmin" | "Pmax" | "Rmin" | "Rmax")) => {
            (format!("`{word}`"), "there is no choice of scheduler here: write `P` or `R`")
        }
        Word(word @ ("A" | "E")) if tokens.is(at + 1, &["["]) && is_temporal(at + 2) && !tokens.is(at + 3, &[":"]) => {
            // `max X: A[X U f]` is UCTL.
            let binds = |before| tokens.is(before, &["min", "max"]) && tokens.ahead(before + 1) == tokens.ahead(at + 2);
            if (0..at).any(binds) {
                return None;
            }
            (format!("`{word} [ path ]`"), "write UCTL, as in `AG f`, `EF f` or `A[f U g]`")
        }
        Word(word @ ("pow" | "floor" | "ceil" | "round" | "log")) if tokens.is(at + 1, &["("]) => {
            (format!("function `{word}`"), "declare a measure or a function in the model's own language")
        }
        Quoted("deadlock") => ("label \"deadlock\"".into(), "write `P<=0 [ X true ]`, or in UCTL `FINAL`"),
        Quoted("init") => ("label \"init\"".into(), "compare the measures with their initial values"),
        Symbol("?") if !matches!(previous, Symbol("=" | "(" | "," | "[")) => {
            ("`c ? a : b`".into(), "write `if c then a else b`")
        }
        Symbol("+" | "-" | "*" | "/") if parser.operator_body(at + 1).is_some() => {
            ("arithmetic on `P`, `S` and `R`".into(), "ask for the value itself, or negate its path with `!`")
        }
        _ => return None,
    };
    let is_the_models =
        |name| parser.is_model_name(name) || parser.event_name(name).is_some() || previous == Symbol(".");
    (!matches!(tokens.ahead(at), Word(name) | Quoted(name) if is_the_models(name))).then_some((construct, help))
}
