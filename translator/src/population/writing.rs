//! Terms as text, for a reader or for PRISM.

use super::{Function, Term};

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

pub(crate) struct Notation<'a> {
    /// The text of each count, which must need no brackets.
    pub names: &'a [String],
    pub is_prism: bool,
}

impl Notation<'_> {
    pub fn write(&self, term: &Term) -> String {
        self.operand(term, Binding::Sum)
    }

    /// The term as something to subtract.
    pub fn subtrahend(&self, term: &Term) -> String {
        self.operand(term, Binding::Product)
    }

    fn operand(&self, term: &Term, needed: Binding) -> String {
        let joined = |terms: &[Term], between: &str, binding| {
            terms.iter().map(|term| self.operand(term, binding)).collect::<Vec<_>>().join(between)
        };
        let (text, binding) = match term {
            Term::Constant(x) => (self.number(*x), if *x < 0.0 { Binding::Sum } else { Binding::Atom }),
            Term::Count(place) => (self.names[*place as usize].clone(), Binding::Atom),
            Term::Sum(terms) => (joined(terms, " + ", Binding::Sum), Binding::Sum),
            Term::Product(terms) => {
                let text = joined(terms, " * ", Binding::Product);
                (if self.is_prism { text } else { text.replace(" * 1 / ", " / ") }, Binding::Product)
            }
            Term::Apply(function, arguments) => self.applied(*function, arguments),
        };
        if binding < needed { format!("({text})") } else { text }
    }

    /// PRISM gets every digit, and a real, since its integers overflow and some readers divide them without remainder.
    fn number(&self, x: f64) -> String {
        if self.is_prism {
            return crate::prism::real(x);
        }
        let rounded: f64 = format!("{x:.11e}").parse().unwrap_or(x);
        if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
            format!("{rounded}")
        } else {
            format!("{rounded:e}")
        }
    }

    fn applied(&self, function: Function, arguments: &[Term]) -> (String, Binding) {
        let at = |index: usize, binding| self.operand(&arguments[index], binding);
        let plain = |index: usize| at(index, Binding::Sum);
        let compared = |sign: &str| {
            let values = if self.is_prism { " ? 1.0 : 0.0" } else { "" };
            format!("({} {sign} {}{values})", plain(0), plain(1))
        };
        let text = match (function, self.is_prism) {
            (Function::Subtract, _) => return (format!("{} - {}", plain(0), at(1, Binding::Product)), Binding::Sum),
            (Function::Divide | Function::Share, false) => {
                return (format!("{} / {}", at(0, Binding::Product), at(1, Binding::Atom)), Binding::Product);
            }
            (Function::Divide, true) => format!("(1.0 * {} / {})", at(0, Binding::Product), at(1, Binding::Atom)),
            (Function::Share, true) => {
                let (above, below) = (at(0, Binding::Product), at(1, Binding::Atom));
                format!("({below} = 0 ? 0.0 : 1.0 * {above} / {below})")
            }
            (Function::Equal, _) => compared("="),
            (Function::Unequal, _) => compared("!="),
            (Function::Less, _) => compared("<"),
            (Function::AtMost, _) => compared("<="),
            (Function::If, true) => format!("({} != 0 ? {} : {})", plain(0), plain(1), plain(2)),
            (Function::Remainder, true) => {
                let (x, y) = (at(0, Binding::Product), at(1, Binding::Atom));
                format!("({x} - max({y}, -{y}) * floor(1.0 * {x} / max({y}, -{y})))")
            }
            (Function::Power, true) => format!("pow(1.0 * {}, {})", at(0, Binding::Product), plain(1)),
            (Function::Exp, true) => format!("pow({}, {})", std::f64::consts::E, plain(0)),
            (Function::Log, true) => format!("log({}, {})", plain(0), std::f64::consts::E),
            (Function::Sqrt, true) => format!("pow({}, 0.5)", plain(0)),
            (Function::Abs, true) => format!("max({0}, -{0})", at(0, Binding::Atom)),
            _ => {
                let name = Function::NAMED.iter().find(|named| named.1 == function).map_or("", |named| named.0);
                format!("{name}({})", (0..arguments.len()).map(plain).collect::<Vec<_>>().join(", "))
            }
        };
        (text, Binding::Atom)
    }
}
