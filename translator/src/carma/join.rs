//! Splits a predicate between the one who asks and the members of the collective, so that members can be indexed.
//!
//! `my.zone == zone && free` becomes a test of the member, `free`, and a key on each side, `zone`.

use abccheck_frontend::carma::Reads;
use abccheck_frontend::carma::tree::{Expr, Operator, Specification, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Asker,
    Member,
    Both,
}

#[derive(Debug, Default)]
pub struct Join {
    pub asker: Half,
    pub member: Half,
    /// The predicate holds just when the tests of both halves do and their keys are equal. Otherwise that is only needed.
    pub is_exact: bool,
}

#[derive(Debug, Default)]
pub struct Half {
    pub tests: Vec<Expr>,
    pub key: Vec<Expr>,
}

impl Join {
    pub fn new<'a>(
        model: &Specification,
        conjuncts: impl IntoIterator<Item = &'a Expr>,
        side: impl Fn(&Reads) -> Side,
    ) -> Self {
        let mut join = Self { is_exact: true, ..Self::default() };
        let side = |expression: &Expr| side(&model.reads([expression]));
        for conjunct in conjuncts {
            match (side(conjunct), &conjunct.term) {
                (Side::Asker, _) => join.asker.tests.push(conjunct.clone()),
                (Side::Member, _) => join.member.tests.push(conjunct.clone()),
                (Side::Both, Term::Binary(Operator::Equal, operands)) => {
                    match (&**operands, operands.each_ref().map(side)) {
                        ([asker, member], [Side::Asker, Side::Member])
                        | ([member, asker], [Side::Member, Side::Asker]) => {
                            join.asker.key.push(asker.clone());
                            join.member.key.push(member.clone());
                        }
                        _ => join.is_exact = false,
                    }
                }
                (Side::Both, _) => join.is_exact = false,
            }
        }
        join
    }
}

impl Half {
    /// Whether it could meet a fault, which the whole predicate might have stopped short of.
    pub fn can_fail(&self) -> bool {
        let mut can_fail = false;
        for expression in self.tests.iter().chain(&self.key) {
            expression.visit(&mut |part| {
                can_fail |=
                    matches!(part.term, Term::Call(..) | Term::Binary(Operator::Divide | Operator::Remainder, _));
            });
        }
        can_fail
    }
}
