//! What the operators do to values. An error is a sentence, to which the caller adds the place.

use std::cmp::Ordering;

use abccheck_lts::Value;
use abccheck_source::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Not,
    Negate,
    Absolute,
    Length,
    Head,
    Tail,
    Least,
    Greatest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Truncates if both sides are integers.
    Divide,
    /// Never truncates.
    Ratio,
    Modulo,
    Union,
    Difference,
    Range,
    Index,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
}

type Outcome<T> = Result<T, String>;

const OVERFLOW: &str = "integer overflow: the result does not fit in 64 bits";

fn mismatch(wanted: &str, found: &Value) -> String {
    format!("expected {wanted}, but {found:#} is {}", found.kind())
}

pub(super) fn truth(value: &Value) -> Outcome<bool> {
    if let Value::Bool(truth) = value { Ok(*truth) } else { Err(mismatch("a truth value", value)) }
}

pub(super) fn elements(value: &Value) -> Outcome<&[Value]> {
    if let Value::Vector(items) = value { Ok(items) } else { Err(mismatch("a vector", value)) }
}

pub(super) fn number(value: &Value) -> Outcome<f64> {
    value.number().ok_or_else(|| mismatch("a number", value))
}

/// A real with no fraction will do, because a count may come as one.
pub(super) fn integer(value: &Value) -> Outcome<i64> {
    match *value {
        Value::Int(n) => Ok(n),
        Value::Real(x) if x.fract() == 0.0 && x.abs() < 9e15 => Ok(x as i64),
        _ => Err(mismatch("an integer", value)),
    }
}

pub(super) fn set(mut items: Vec<Value>) -> Value {
    items.sort();
    items.dedup();
    Value::Vector(items.into())
}

fn order(left: &Value, right: &Value) -> Outcome<Option<Ordering>> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) => Ok(Some(a.cmp(b))),
        _ => Ok(number(left)?.partial_cmp(&number(right)?)),
    }
}

fn check_length(length: i128) -> Outcome<()> {
    if length > limits::VECTOR_LENGTH as i128 {
        return Err(format!("the length of this vector is past the limit of {}", limits::VECTOR_LENGTH));
    }
    Ok(())
}

impl Unary {
    /// The operator that `.name` stands for.
    pub fn selector(name: &str) -> Option<Self> {
        let selectors = [("hd", Self::Head), ("tl", Self::Tail), ("min", Self::Least), ("max", Self::Greatest)];
        selectors.into_iter().find(|(known, _)| *known == name).map(|(_, selector)| selector)
    }

    pub fn apply(self, value: &Value) -> Outcome<Value> {
        let split = |what| elements(value)?.split_first().ok_or_else(|| format!("the empty vector has no {what}"));
        Ok(match (self, value) {
            (Self::Not, _) => Value::Bool(!truth(value)?),
            (Self::Negate, Value::Int(n)) => Value::Int(n.checked_neg().ok_or(OVERFLOW)?),
            (Self::Negate, _) => Value::Real(-number(value)?),
            (Self::Absolute, Value::Int(n)) => Value::Int(n.checked_abs().ok_or(OVERFLOW)?),
            (Self::Absolute, _) => Value::Real(number(value)?.abs()),
            (Self::Length, _) => Value::Int(elements(value)?.len() as i64),
            (Self::Head, _) => split("head")?.0.clone(),
            (Self::Tail, _) => Value::Vector(split("tail")?.1.into()),
            (Self::Least | Self::Greatest, _) => {
                let (better, what) = match self {
                    Self::Least => (Ordering::Less, "least element"),
                    _ => (Ordering::Greater, "greatest element"),
                };
                let mut best = split(what)?.0;
                for item in elements(value)? {
                    if order(item, best)? == Some(better) {
                        best = item;
                    }
                }
                best.clone()
            }
        })
    }
}

impl Binary {
    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Ratio | Self::Modulo)
    }

    pub fn is_comparison(self) -> bool {
        !self.is_arithmetic() && !matches!(self, Self::Union | Self::Difference | Self::Range | Self::Index)
    }

    pub fn apply(self, left: &Value, right: &Value) -> Outcome<Value> {
        let ordered = |wanted: fn(Ordering) -> bool| Ok(Value::Bool(order(left, right)?.is_some_and(wanted)));
        match self {
            Self::Equal | Self::Unequal => Ok(Value::Bool(left.same(right) == (self == Self::Equal))),
            Self::Less => ordered(Ordering::is_lt),
            Self::AtMost => ordered(Ordering::is_le),
            Self::Greater => ordered(Ordering::is_gt),
            Self::AtLeast => ordered(Ordering::is_ge),
            Self::In | Self::NotIn => {
                Ok(Value::Bool(elements(right)?.iter().any(|item| item.same(left)) == (self == Self::In)))
            }
            Self::Index => {
                let (items, index) = (elements(left)?, integer(right)?);
                let item = usize::try_from(index).ok().and_then(|index| items.get(index));
                item.cloned().ok_or_else(|| format!("the index {index} is out of range for {left:#}"))
            }
            Self::Range => {
                let (from, to) = (integer(left)?, integer(right)?);
                check_length(i128::from(to) - i128::from(from) + 1)?;
                Ok((from..=to).map(Value::Int).collect())
            }
            Self::Difference => {
                let mut removed = elements(right)?.to_vec();
                removed.sort();
                Ok(set(elements(left)?.iter().filter(|item| removed.binary_search(item).is_err()).cloned().collect()))
            }
            Self::Union => joined(left, right).map(set),
            Self::Add if matches!(left, Value::Vector(_)) => joined(left, right).map(Value::from_iter),
            _ => self.arithmetic(left, right),
        }
    }

    fn arithmetic(self, left: &Value, right: &Value) -> Outcome<Value> {
        if let (&Value::Int(a), &Value::Int(b), false) = (left, right, self == Self::Ratio) {
            let result = match self {
                Self::Add => a.checked_add(b),
                Self::Subtract => a.checked_sub(b),
                Self::Multiply => a.checked_mul(b),
                _ if b == 0 => return Err("division by zero".into()),
                Self::Modulo => Some(a.wrapping_rem_euclid(b)),
                _ => a.checked_div(b),
            };
            return Ok(Value::Int(result.ok_or(OVERFLOW)?));
        }
        let (a, b) = (number(left)?, number(right)?);
        Ok(Value::Real(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Modulo => a.rem_euclid(b),
            _ => a / b,
        }))
    }
}

fn joined(left: &Value, right: &Value) -> Outcome<Vec<Value>> {
    let (left, right) = (elements(left)?, elements(right)?);
    check_length((left.len() + right.len()) as i128)?;
    Ok([left, right].concat())
}
