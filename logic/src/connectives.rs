//! Chains of `and`, `or` and `implies`.
//!
//! UMC groups all three to the right on one level, and textbooks by precedence. The readings agree exactly when no
//! connective is followed by a looser one, so only such chains are accepted.

use abccheck_source::{Diagnostic, Fault, Span, limits};

use crate::parser::Parser;

/// Loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Connective {
    Implies,
    Or,
    And,
}

pub(crate) struct Chain<T> {
    operands: Vec<(T, Span)>,
    /// Each joins the operand at its index to the next.
    connectives: Vec<Connective>,
}

/// Parses operands and the connectives between them, with a [`Parser`] or something that holds one.
pub(crate) fn chain<'a, P: AsMut<Parser<'a>>, T>(
    outer: &mut P,
    mut operand: impl FnMut(&mut P) -> Result<T, Fault>,
) -> Result<Chain<T>, Fault> {
    let mut chain = Chain { operands: Vec::new(), connectives: Vec::new() };
    let mut implications = 0;
    loop {
        let start = outer.as_mut().tokens.span();
        let parsed = operand(outer)?;
        let tokens = &mut outer.as_mut().tokens;
        chain.operands.push((parsed, tokens.since(start)));
        chain.connectives.push(if tokens.eat_any(&["and", "&"]) {
            Connective::And
        } else if tokens.eat_or() {
            Connective::Or
        } else if tokens.eat_any(&["implies", "->", "=>"]) {
            implications += 1;
            Connective::Implies
        } else {
            break;
        });
        if implications > limits::BRACKET_NESTING {
            return Err(limits::exceeded(start, "the nesting of implications", limits::BRACKET_NESTING).into());
        }
    }
    if let Some(at) = chain.connectives.windows(2).position(|pair| pair[0] > pair[1]) {
        let parser = outer.as_mut();
        parser.report(parser.ambiguity(&chain, at + 1));
        chain.connectives.fill(Connective::And);
    }
    Ok(chain)
}

impl Parser<'_> {
    /// The connective at `loose` is the first that follows a tighter one.
    fn ambiguity<T>(&self, chain: &Chain<T>, loose: usize) -> Diagnostic {
        let Chain { operands, connectives } = chain;
        let first = connectives[..loose].partition_point(|&connective| connective <= connectives[loose]);
        let last = operands.len() - 1;
        let span = |from: usize, to: usize| operands[from].1.to(operands[to].1);
        let text = |from, to| self.tokens.quote(span(from, to));
        let word = |at: usize| ["implies", "or", "and"][connectives[at] as usize];
        let (tight_word, loose_word) = (word(loose - 1), word(loose));
        Diagnostic::error(format!("`{tight_word}` before `{loose_word}` is ambiguous without brackets"))
            .at(span(first, last), "this has two readings")
            .help(format!(
                "write `({}) {loose_word} {}`, as textbooks read it, or `{} {tight_word} ({})`, as UMC does",
                text(first, loose),
                text(loose + 1, last),
                text(first, loose - 1),
                text(loose, last)
            ))
    }
}

impl<T> Chain<T> {
    /// Groups the chain. `join` gets two operands for an implication, and two or more otherwise.
    pub fn grouped(mut self, mut join: impl FnMut(Connective, Vec<T>, Span) -> T) -> T {
        while let Some(&connective) = self.connectives.last() {
            let from = match connective {
                Connective::Implies => self.connectives.len() - 1,
                _ => self.connectives.partition_point(|&earlier| earlier < connective),
            };
            self.connectives.truncate(from);
            let span = self.operands[from].1.to(self.operands[self.operands.len() - 1].1);
            let joined = join(connective, self.operands.drain(from..).map(|(operand, _)| operand).collect(), span);
            self.operands.push((joined, span));
        }
        self.operands.swap_remove(0).0
    }
}
