//! Random AbC models, as terms and as text.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use abccheck_lts::Random;
use rand::Rng;

/// Type 0 has all three; type 1 lacks `b`. Only `id` never changes.
pub const ATTRIBUTES: [&str; 3] = ["id", "a", "b"];
pub const VARIABLES: [&str; 2] = ["x", "y"];
const DEFINITIONS: usize = 3;

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Number(i64),
    Own(usize),
    Partner(usize),
    Variable(usize),
    /// Modulo 2, which keeps the models finite.
    Sum(Box<Expr>, Box<Expr>),
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Test {
    Always(bool),
    Equal(Expr, Expr),
    Less(Expr, Expr),
    Not(Box<Test>),
    And(Box<Test>, Box<Test>),
    Or(Box<Test>, Box<Test>),
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    Output(Vec<Expr>),
    /// Binds this many of the variables.
    Input(usize),
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Nil,
    Prefix(Action, Test, Vec<(usize, Expr)>, Rc<Term>),
    Guard(Test, Rc<Term>),
    Choice(Rc<Term>, Rc<Term>),
    Parallel(Rc<Term>, Rc<Term>),
    /// With an argument for `y`, if the definition has that parameter.
    Call(usize, Option<Expr>),
}

pub struct Kind {
    pub attributes: usize,
    pub hides_a: bool,
    /// Each body, and its further copies if it is replicated. The last has a parameter.
    pub definitions: Vec<(Rc<Term>, Option<usize>)>,
    pub init: Rc<Term>,
}

pub struct System {
    pub kinds: Vec<Kind>,
    pub instances: Vec<(usize, Vec<i64>)>,
}

struct Generator<'a> {
    random: &'a mut Random,
    attributes: usize,
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    fn expr(&mut self, sees_partner: bool) -> Expr {
        match self.below(if sees_partner { 8 } else { 5 }) {
            0 => Expr::Number(self.below(2) as i64),
            1 => Expr::Own(self.below(self.attributes)),
            2 | 3 => Expr::Variable(self.below(2)),
            4 => Expr::Sum(self.expr(sees_partner).into(), self.expr(sees_partner).into()),
            _ => Expr::Partner(self.below(3)),
        }
    }

    fn test(&mut self, partner: bool) -> Test {
        match self.below(12) {
            0..=3 => Test::Always(true),
            4..=6 => Test::Equal(self.expr(partner), self.expr(partner)),
            7 => Test::Less(self.expr(partner), self.expr(partner)),
            8 | 9 => Test::Not(self.test(partner).into()),
            10 => Test::And(self.test(partner).into(), self.test(partner).into()),
            _ => Test::Or(self.test(partner).into(), self.test(partner).into()),
        }
    }

    /// Until an action has guarded it, a term may call only the definitions from `callable` on.
    fn term(&mut self, depth: usize, callable: usize) -> Rc<Term> {
        Rc::new(match self.below(if depth == 0 { 2 } else { 11 }) {
            1 if callable < DEFINITIONS => {
                let called = callable + self.below(DEFINITIONS - callable);
                Term::Call(
                    called,
                    (called == DEFINITIONS - 1)
                        .then(|| Expr::Sum(Expr::Variable(self.below(2)).into(), Expr::Number(1).into())),
                )
            }
            0 | 1 => Term::Nil,
            2 => Term::Guard(self.test(false), self.term(depth - 1, callable)),
            3 | 4 => Term::Choice(self.term(depth - 1, callable), self.term(depth - 1, callable)),
            5 => Term::Parallel(self.term(depth - 1, callable), self.term(depth - 1, callable)),
            form => {
                let length = [0, 1, 1, 1, 1, 2][self.below(6)];
                let action = if form < 8 {
                    Action::Output((0..length).map(|_| self.expr(false)).collect())
                } else {
                    Action::Input(length)
                };
                let predicate =
                    if form < 8 && length == 0 && self.below(3) > 0 { Test::Always(false) } else { self.test(true) };
                let updates =
                    (0..self.below(3)).map(|_| (1 + self.below(self.attributes - 1), self.expr(false))).collect();
                Term::Prefix(action, predicate, updates, self.term(depth - 1, 0))
            }
        })
    }
}

pub fn system(random: &mut Random) -> System {
    let mut kind = |attributes| {
        let mut make = Generator { random, attributes };
        let definitions =
            (0..DEFINITIONS).map(|at| (make.term(3, at + 1), (make.below(4) == 0).then(|| make.below(2)))).collect();
        let init = Term::Parallel(Term::Call(0, None).into(), make.term(1, 0)).into();
        Kind { attributes, hides_a: make.below(3) == 0, definitions, init }
    };
    let kinds = vec![kind(3), kind(2)];
    let instance = |id| (id as usize % 2, vec![id, random.random_range(0..2), 0]);
    System { kinds, instances: (0..3).map(instance).collect() }
}

fn separated<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(n) => write!(f, "{n}"),
            Self::Own(at) => write!(f, "this.{}", ATTRIBUTES[*at]),
            Self::Partner(at) => f.write_str(ATTRIBUTES[*at]),
            Self::Variable(at) => f.write_str(VARIABLES[*at]),
            Self::Sum(a, b) => write!(f, "({a} + {b}) mod 2"),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Always(truth) => write!(f, "{truth}"),
            Self::Equal(a, b) => write!(f, "{a} = {b}"),
            Self::Less(a, b) => write!(f, "{b} > {a}"),
            Self::Not(test) => write!(f, "not ({test})"),
            Self::And(a, b) => write!(f, "({a}) and ({b})"),
            Self::Or(a, b) => write!(f, "({a}) or ({b})"),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Prefix(action, predicate, updates, next) => {
                match action {
                    Action::Output(message) => write!(f, "({})@({predicate}).", separated(message))?,
                    Action::Input(length) => write!(f, "({predicate})({}).", separated(&VARIABLES[..*length]))?,
                }
                updates.iter().try_for_each(|(at, value)| write!(f, "[{} := {value}]", ATTRIBUTES[*at]))?;
                write!(f, "{next}")
            }
            Self::Guard(test, term) => write!(f, "<{test}>{term}"),
            Self::Choice(a, b) => write!(f, "({a} + {b})"),
            Self::Parallel(a, b) => write!(f, "({a} | {b})"),
            Self::Call(called, argument) => write!(f, "P{called}({})", separated(argument)),
        }
    }
}

impl Display for System {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (number, kind) in self.kinds.iter().enumerate() {
            let attributes = &ATTRIBUTES[..kind.attributes];
            let shown = attributes.iter().filter(|&&name| name != "a" || !kind.hides_a);
            writeln!(
                f,
                "component T{number} attributes: {} interface: {} behaviour: let {{",
                separated(attributes),
                separated(shown)
            )?;
            for (at, (body, extra)) in kind.definitions.iter().enumerate() {
                let replication = extra.map_or(String::new(), |extra| format!(" |^{extra} P{at}"));
                writeln!(f, "  P{at}{} := {body}{replication}", if at == DEFINITIONS - 1 { "(y)" } else { "" })?;
            }
            writeln!(f, "  Start(x, y) := {}\n}} init Start(0, 1) end", kind.init)?;
        }
        for (slot, (kind, values)) in self.instances.iter().enumerate() {
            let values = ATTRIBUTES[..self.kinds[*kind].attributes]
                .iter()
                .zip(values)
                .map(|(name, value)| format!("{name} -> {value}"));
            writeln!(f, "C{slot} : T{kind}({})", separated(values))?;
        }
        writeln!(f, "watch moved(c in T0) = c.a;")
    }
}
