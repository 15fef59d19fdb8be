//! What each operator does to values.

use abccheck_frontend::abc::tree::{Operator, Relation};
use abccheck_lts::Value::{self, Bool, Int, Vector};
use abccheck_source::limits::{VALUE_NESTING, VECTOR_LENGTH};

/// Why an operation has no value.
pub(super) type Undefined = String;

pub(super) fn shown(value: &Value) -> String {
    let text = format!("{value:#}");
    if text.len() > 60 { format!("{}...", &text[..text.floor_char_boundary(60)]) } else { text }
}

#[cold]
pub(super) fn wrong_kind(wanted: &str, found: &Value) -> Undefined {
    format!("{wanted} is needed, but {} is {}", shown(found), found.kind())
}

fn integer(value: &Value) -> Result<i64, Undefined> {
    if let Int(n) = value { Ok(*n) } else { Err(wrong_kind("an integer", value)) }
}

pub(super) fn vector(value: &Value) -> Result<&[Value], Undefined> {
    if let Vector(items) = value { Ok(items) } else { Err(wrong_kind("a vector", value)) }
}

fn too_long() -> Undefined {
    format!("the length of this vector is past the limit of {VECTOR_LENGTH}")
}

/// Counts nested elements too, since `v := [v, v]` doubles at each step while its memory does not.
fn bounded(items: Vec<Value>) -> Result<Value, Undefined> {
    fn weigh(items: &[Value], depth: usize, room: &mut usize) -> Result<(), Undefined> {
        if depth > VALUE_NESTING {
            return Err(format!("the nesting of this vector is past the limit of {VALUE_NESTING}"));
        }
        *room = room.checked_sub(items.len()).ok_or_else(too_long)?;
        items.iter().try_for_each(|item| if let Vector(inner) = item { weigh(inner, depth + 1, room) } else { Ok(()) })
    }
    weigh(&items, 1, &mut { VECTOR_LENGTH }).map(|()| Vector(items.into()))
}

fn set(mut items: Vec<Value>) -> Result<Value, Undefined> {
    items.sort();
    items.dedup();
    bounded(items)
}

fn overflow(result: Option<i64>) -> Result<Value, Undefined> {
    result.map(Int).ok_or_else(|| "overflow: the result needs more than 64 bits".into())
}

#[inline]
pub(super) fn compare(relation: Relation, a: &Value, b: &Value) -> Result<bool, Undefined> {
    Ok(match relation {
        Relation::Equal => a == b,
        Relation::Unequal => a != b,
        Relation::Less => integer(a)? < integer(b)?,
        Relation::AtMost => integer(a)? <= integer(b)?,
        Relation::Greater => integer(a)? > integer(b)?,
        Relation::AtLeast => integer(a)? >= integer(b)?,
        Relation::In => vector(b)?.contains(a),
        Relation::NotIn => !vector(b)?.contains(a),
    })
}

/// Applies an operator that evaluates all its operands.
pub(super) fn apply(operator: Operator, operands: &[Value]) -> Result<Value, Undefined> {
    match (operator, operands) {
        (Operator::Vector, _) => bounded(operands.to_vec()),
        (Operator::Set, _) => set(operands.to_vec()),
        (Operator::Range, [from, to]) => match (integer(from)?, integer(to)?) {
            (from, to) if to.saturating_sub(from) >= VECTOR_LENGTH as i64 => Err(too_long()),
            (from, to) => Ok((from..=to).map(Int).collect()),
        },
        (Operator::Negate, [a]) => overflow(integer(a)?.checked_neg()),
        (Operator::Abs, [a]) => overflow(integer(a)?.checked_abs()),
        (Operator::Add, [Vector(a), b]) => bounded([a, vector(b)?].concat()),
        (Operator::Add, [a, b]) => overflow(integer(a)?.checked_add(integer(b)?)),
        (Operator::Subtract, [a, b]) => overflow(integer(a)?.checked_sub(integer(b)?)),
        (Operator::Multiply, [a, b]) => overflow(integer(a)?.checked_mul(integer(b)?)),
        (Operator::Divide | Operator::Modulo, [_, Int(0)]) => Err("division by zero".into()),
        (Operator::Divide, [a, b]) => overflow(integer(a)?.checked_div(integer(b)?)),
        (Operator::Modulo, [a, b]) => Ok(Int(integer(a)?.wrapping_rem_euclid(integer(b)?))),
        (Operator::Union, [a, b]) => set([vector(a)?, vector(b)?].concat()),
        (Operator::Difference, [a, b]) => {
            let mut without: Vec<&Value> = vector(b)?.iter().collect();
            without.sort();
            set(vector(a)?.iter().filter(|item| without.binary_search(item).is_err()).cloned().collect())
        }
        (Operator::Index, [a, index]) => {
            let (items, index) = (vector(a)?, integer(index)?);
            let item = usize::try_from(index).ok().and_then(|index| items.get(index));
            item.cloned()
                .ok_or_else(|| format!("the index {index} is out of range for {}, which counts from 0", shown(a)))
        }
        (Operator::Length, [a]) => Ok(Int(vector(a)?.len() as i64)),
        (Operator::Head, [a]) => vector(a)?.first().cloned().ok_or_else(|| "the empty vector has no head".into()),
        (Operator::Tail, [a]) => {
            vector(a)?.get(1..).map(|tail| Vector(tail.into())).ok_or_else(|| "the empty vector has no tail".into())
        }
        (Operator::Min | Operator::Max, _) => {
            let items = if let [only] = operands { vector(only)? } else { operands };
            let (pick, which): (fn(i64, i64) -> i64, _) =
                if operator == Operator::Min { (i64::min, "least") } else { (i64::max, "greatest") };
            let first = items.first().ok_or_else(|| format!("the empty vector has no {which} element"))?;
            items.iter().try_fold(integer(first)?, |best, item| Ok(pick(best, integer(item)?))).map(Int)
        }
        (Operator::Compare(relation), [a, b]) => compare(relation, a, b).map(Bool),
        _ => Err(format!("internal error: {operator:?} was given {} operands", operands.len())),
    }
}

/// `whole` with the element at these indices replaced. A vector that is too short is padded with 0.
pub(in crate::abc) fn assign(whole: &Value, indices: &[Value], value: Value) -> Result<Value, Undefined> {
    let Some((index, inner)) = indices.split_first() else { return Ok(value) };
    let index = integer(index)?;
    let index = usize::try_from(index).map_err(|_| format!("the index {index} is out of range"))?;
    if index >= VECTOR_LENGTH || inner.len() > VALUE_NESTING {
        return Err(too_long());
    }
    let mut items = vector(whole)?.to_vec();
    if index >= items.len() {
        items.resize(index, Int(0));
        items.push(Vector([].into()));
    }
    items[index] = assign(&items[index], inner, value)?;
    bounded(items)
}
