//! Arithmetic, and the operators on vectors and sets, most of which become loops.

use abccheck_frontend::abc::tree::Operator;
use abccheck_source::Diagnostic;

use super::expressions::{LARGEST, equal};
use super::kinds::{ATOM, Kinds, TRUTH, VECTOR, elements};
use super::syntax::{Condition, Form, Term, is, vector};
use super::writer::Writer;
use crate::abc::expression::Code;

impl Writer<'_> {
    /// Applies an operator that evaluates all its operands, and gives no truth value.
    pub fn apply(&mut self, operator: Operator, operands: Vec<Term>, code: &Code) -> Term {
        let [a, b] = [0, 1].map(|position| operands.get(position).cloned().unwrap_or_else(Term::zero));
        match operator {
            Operator::Vector => self.vector(operands),
            Operator::Set => {
                let items = self.vector(operands);
                self.sorted(items, None, code)
            }
            Operator::Union => self.sorted(sum(a, "+", b), None, code),
            Operator::Difference => self.sorted(a, Some(b), code),
            Operator::Range => {
                let ([a, b], range) = ([a, b].map(|end| self.within(Form::Simple, end)), self.store("[]"));
                self.count(&a.text, &b.text, |this, number| this.set(&range, format!("{range} + [{number}]")));
                range
            }
            Operator::Negate => sum(Term::zero(), "-", a),
            Operator::Abs => self.absolute(a),
            Operator::Add => sum(a, "+", b),
            Operator::Subtract => sum(a, "-", b),
            Operator::Multiply => self.product(a, "*", b),
            Operator::Divide => self.product(a, "/", b),
            Operator::Modulo => {
                // UMC's remainder has the sign of the divisor.
                let divisor = if b.text.parse::<u32>().is_ok() { b } else { self.absolute(b) };
                self.product(a, "mod", divisor)
            }
            Operator::Index => Term::path(format!("{}[{b}]", self.within(Form::Path, a))),
            Operator::Head => Term::path(format!("{}.head", self.within(Form::Path, a))),
            Operator::Tail => Term::simple(format!("{}.tail", self.within(Form::Path, a))),
            Operator::Length => Term::simple(format!("{}.length", self.within(Form::Path, a))),
            Operator::Min | Operator::Max => {
                let items = if operands.len() == 1 { a } else { self.vector(operands) };
                let items = self.within(Form::Path, items);
                let (best, sign) =
                    (self.store(format!("{items}.head")), if operator == Operator::Min { '<' } else { '>' });
                self.each(items, |this, item| this.when(is!("{item} {sign} {best}"), |this| this.set(&best, &item)));
                best
            }
            Operator::Compare(_) | Operator::Not | Operator::And | Operator::Or | Operator::If => self.value(code),
        }
    }

    pub fn vector(&mut self, items: Vec<Term>) -> Term {
        Term::simple(vector(items.into_iter().map(|item| self.within(Form::Simple, item))))
    }

    fn product(&mut self, a: Term, sign: &str, b: Term) -> Term {
        Term::new(format!("{} {sign} {}", self.within(Form::Product, a), self.within(Form::Simple, b)), Form::Product)
    }

    fn absolute(&mut self, number: Term) -> Term {
        let result = self.store(number);
        self.when(is!("{result} < 0"), |this| this.set(&result, format!("0 - {result}")));
        result
    }

    /// The set of those items that are not in `without`, by insertion.
    fn sorted(&mut self, items: Term, without: Option<Term>, code: &Code) -> Term {
        let kinds = elements(self.context.kinds.of(code));
        if kinds & VECTOR != 0 {
            let error = Diagnostic::error("UMC cannot order vectors, so it cannot keep a set of them");
            self.context.refuse(error.at(code.span, "an element of this set may be a vector"));
        }
        let (without, set) = (without.map(|without| self.within(Form::Path, without)), self.store("[]"));
        self.each(items, |this, item| {
            let is_kept = without.map_or(Condition::Known(true), |without| {
                let kinds = [kinds, elements(this.context.kinds.of(&code.operands[1]))];
                this.any(without, |_, other| equal(&item, &other, kinds)).negated()
            });
            this.when(is_kept, |this| {
                let (rank, less, greater) = (this.rank(&item, kinds), this.store("[]"), this.store("[]"));
                this.each(set.clone(), |this, member| {
                    let other = this.rank(&member, kinds);
                    for (sign, side) in [('<', &less), ('>', &greater)] {
                        this.when(is!("{other} {sign} {rank}"), |this| this.set(side, format!("{side} + [{member}]")));
                    }
                });
                this.set(&set, format!("{less} + [{item}] + {greater}"));
            });
        });
        set
    }

    /// An integer that puts an element in its place: integers first, then truth values, then atoms by name.
    fn rank(&mut self, item: &Term, kinds: Kinds) -> Term {
        if kinds & (TRUTH | ATOM) == 0 {
            return item.clone();
        }
        let tokens = self.context.names.tokens.values().map(String::as_str);
        let (rank, place) = (self.store(item), self.store(LARGEST));
        self.each(Term::simple(vector(["false", "true"].into_iter().chain(tokens))), |this, other| {
            this.set(&place, format!("{place} + 1"));
            this.when(equal(item, &other, [kinds, TRUTH | ATOM]), |this| this.set(&rank, &place));
        });
        rank
    }
}

fn sum(a: Term, sign: &str, b: Term) -> Term {
    Term::new(if b.form == Form::Sum { format!("{a} {sign} ({b})") } else { format!("{a} {sign} {b}") }, Form::Sum)
}
