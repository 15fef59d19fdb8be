//! Splits a predicate between the one who asks and the members of the collective, so that members can be indexed.
//!
//! `my.zone == zone && free` becomes a test of the member, `free`, and a key on each side, `zone`. With
//! `loc in my.loc.post`, or `id == my.left || id == my.right`, the asker has several keys.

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
    /// The predicate holds just when the tests of both halves do and they share a key. Otherwise that is only needed.
    pub is_exact: bool,
}

#[derive(Debug, Default)]
pub struct Half {
    pub tests: Vec<Expr>,
    pub key: Vec<Expr>,
    /// What may end an asker's key, if it has a choice.
    pub endings: Vec<Ending>,
}

#[derive(Debug)]
pub enum Ending {
    Value(Expr),
    Elements(Expr),
}

impl Join {
    pub fn new<'a>(
        model: &Specification,
        conjuncts: impl IntoIterator<Item = &'a Expr>,
        side: impl Fn(&Reads) -> Side,
    ) -> Self {
        let (mut join, mut last) = (Self { is_exact: true, ..Self::default() }, None);
        let side = |expression: &Expr| side(&model.reads([expression]));
        for conjunct in conjuncts {
            match side(conjunct) {
                Side::Asker => join.asker.tests.push(conjunct.clone()),
                Side::Member => join.member.tests.push(conjunct.clone()),
                Side::Both => match matching(conjunct, &side) {
                    Some((member, ref endings)) if let [Ending::Value(only)] = &endings[..] => {
                        join.asker.key.push(only.clone());
                        join.member.key.push(member.clone());
                    }
                    Some((member, endings)) if last.is_none() => (last, join.asker.endings) = (Some(member), endings),
                    _ => join.is_exact = false,
                },
            }
        }
        join.member.key.extend(last.cloned());
        join
    }
}

/// The member's value that a test looks at, and the asker's values that pass it.
fn matching<'a>(test: &'a Expr, side: &impl Fn(&Expr) -> Side) -> Option<(&'a Expr, Vec<Ending>)> {
    let Term::Binary(operator, operands) = &test.term else { return None };
    if *operator == Operator::Or {
        let ((member, mut endings), (other, more)) = (matching(&operands[0], side)?, matching(&operands[1], side)?);
        endings.extend(more);
        let is_same = matches!((&member.term, &other.term), (Term::Attribute(_, a), Term::Attribute(_, b)) if a == b);
        return is_same.then_some((member, endings));
    }
    match (operator, &**operands, operands.each_ref().map(side)) {
        (Operator::Equal, [asker, member], [Side::Asker, Side::Member])
        | (Operator::Equal, [member, asker], [Side::Member, Side::Asker]) => {
            Some((member, vec![Ending::Value(asker.clone())]))
        }
        (Operator::In, [member, asker], [Side::Member, Side::Asker]) => {
            Some((member, vec![Ending::Elements(asker.clone())]))
        }
        _ => None,
    }
}

impl Half {
    /// Whether a member's half could meet a fault, which the whole predicate might have stopped short of.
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
