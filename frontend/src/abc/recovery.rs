//! Finds what to leave out after a syntax error, so that the next error can be found.

use std::ops::Range;

use super::lexer::Spanned;
use super::lexer::Token::{Defined, Keyword, Name, OpenInput, OpenOutput, Symbol};

/// The tokens of the process definition, or else of the declaration, that the token at `at` belongs to.
pub(super) fn enclosing(tokens: &[Spanned<'_>], at: usize) -> Range<usize> {
    let (mut declarations, mut definitions) = (vec![0], Vec::new());
    let (mut depth, mut closer) = (0_usize, None);
    for (position, &(_, token, _)) in tokens.iter().enumerate() {
        let next = tokens.get(position + 1).map(|next| next.1);
        match (token, depth) {
            (Symbol("(" | "[" | "{") | OpenInput | OpenOutput, _) => depth += 1,
            (Symbol("}"), 1) if closer == Some(Keyword("end")) => {
                depth = 0;
                definitions.push((position, false));
            }
            (Symbol(")" | "]" | "}"), _) => depth = depth.saturating_sub(1),
            (Defined(_), 1) => definitions.push((position, true)),
            (Keyword(word @ ("component" | "for" | "const" | "fun" | "input" | "assume" | "label" | "watch")), 0) => {
                declarations.push(position);
                closer = (word != "for").then_some(if word == "component" { Keyword("end") } else { Symbol(";") });
            }
            (Name(_), 0) if closer.is_none() && matches!(next, Some(Symbol(":" | "::=" | "["))) => {
                declarations.push(position);
            }
            (_, 0) if closer == Some(token) => closer = None,
            _ => {}
        }
    }
    let after = definitions.partition_point(|&(start, _)| start <= at);
    if let (Some(&(start, true)), Some(&(end, _))) = (definitions[..after].last(), definitions.get(after)) {
        return start..end;
    }
    let after = declarations.partition_point(|&start| start <= at);
    declarations[after - 1]..declarations.get(after).copied().unwrap_or(tokens.len())
}
