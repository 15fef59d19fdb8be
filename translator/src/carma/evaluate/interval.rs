//! Interval arithmetic, which bounds a rate over a stretch of time.
//!
//! A comparison that the bounds leave open takes both values, one in each pass of [`crate::carma::dice::Dice::outcomes`].

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use abccheck_frontend::carma::tree::{Builtin, Operator};
use abccheck_source::Span;

use super::builtins::real_function;
use super::operators::misapplied;
use super::{Evaluator, Outcome, Stop};
use crate::carma::value::Value;

pub type Bounds = (f64, f64);

const ANY: Bounds = (f64::NEG_INFINITY, f64::INFINITY);

/// More open comparisons, or more integers, than this in one pass mean that the stretch is too long.
const MOST_OPEN: u64 = 16;

impl Evaluator<'_> {
    pub(super) fn open(&mut self, options: usize, span: Span) -> Outcome<usize> {
        self.calls.open_choices += 1;
        if self.calls.open_choices > MOST_OPEN {
            return Err(Stop::TooWide(span));
        }
        Ok(self.dice(span)?.branch(options))
    }

    pub(super) fn bound_binary(&mut self, operator: Operator, a: Bounds, b: Bounds, span: Span) -> Outcome {
        let Some((always, never)) = comparison(operator, a, b) else {
            let (low, high) = arithmetic(operator, a, b).ok_or_else(|| misapplied(operator, span))?;
            return Ok(Value::between(low, high));
        };
        Ok(Value::Bool(always || (!never && self.open(2, span)? == 1)))
    }

    /// A function of one argument ignores `b`.
    pub(super) fn bound_function(&mut self, function: Builtin, a: Bounds, b: Bounds, span: Span) -> Outcome {
        if function != Builtin::Int {
            let (low, high) = function_bounds(function, a, b);
            return Ok(Value::between(low, high));
        }
        let (low, high) = (a.0 as i32, a.1 as i32);
        match u64::from(high.abs_diff(low)) + 1 {
            1 => Ok(Value::Int(low)),
            options @ ..=MOST_OPEN => Ok(Value::Int(low + self.open(options as usize, span)? as i32)),
            _ => Err(Stop::TooWide(span)),
        }
    }
}

/// Whether a comparison is sure to hold, and whether it is sure not to. None for another operator.
pub fn comparison(operator: Operator, a: Bounds, b: Bounds) -> Option<(bool, bool)> {
    let (is_same, is_apart) = (a == b && a.0 == a.1, a.1 < b.0 || b.1 < a.0);
    Some(match operator {
        Operator::Less => (a.1 < b.0, a.0 >= b.1),
        Operator::AtMost => (a.1 <= b.0, a.0 > b.1),
        Operator::Greater => (a.0 > b.1, a.1 <= b.0),
        Operator::AtLeast => (a.0 >= b.1, a.1 < b.0),
        Operator::Equal => (is_same, is_apart),
        Operator::Unequal => (is_apart, is_same),
        _ => return None,
    })
}

pub fn function_bounds(function: Builtin, a: Bounds, b: Bounds) -> Bounds {
    let at = |x: f64, y: f64| real_function(function, x, y);
    match function {
        Builtin::Abs => magnitude(a),
        Builtin::Sin => wave(a, FRAC_PI_2, f64::sin),
        Builtin::Cos => wave(a, 0.0, f64::cos),
        Builtin::Tan if passes(a, FRAC_PI_2, PI) => ANY,
        Builtin::Atan2 if b.0 <= 0.0 && a.0 <= 0.0 && a.1 >= 0.0 => (-PI, PI),
        Builtin::Pow if a.0 >= 0.0 => corners(a, b, at),
        Builtin::Pow if b.0 != b.1 || (b.0 < 0.0 && a.1 >= 0.0) => ANY,
        Builtin::Pow if b.0 % 2.0 == 0.0 => corners(magnitude(a), b, at),
        // Each of the others is monotonic in each argument.
        _ => corners(a, b, at),
    }
}

pub fn arithmetic(operator: Operator, a: Bounds, b: Bounds) -> Option<Bounds> {
    // An infinite bound is never reached, so 0 times it is 0.
    let product = |x: f64, y: f64| if x == 0.0 || y == 0.0 { 0.0 } else { x * y };
    Some(match operator {
        Operator::Add => (a.0 + b.0, a.1 + b.1),
        Operator::Subtract => (a.0 - b.1, a.1 - b.0),
        Operator::Multiply => corners(a, b, product),
        Operator::Divide if b.0 <= 0.0 && b.1 >= 0.0 => ANY,
        Operator::Divide if b.0 == b.1 => corners(a, b, |x, y| x / y),
        Operator::Divide => corners(a, (1.0 / b.1, 1.0 / b.0), product),
        Operator::Remainder if b.0 == b.1 && a.1 - a.0 < b.0.abs() && a.0 % b.0 < a.1 % b.0 && a.0 * a.1 >= 0.0 => {
            (a.0 % b.0, a.1 % b.0)
        }
        Operator::Remainder => (a.0.clamp(-magnitude(b).1, 0.0), a.1.clamp(0.0, magnitude(b).1)),
        _ => return None,
    })
}

fn corners(a: Bounds, b: Bounds, function: impl Fn(f64, f64) -> f64) -> Bounds {
    let values = [function(a.0, b.0), function(a.0, b.1), function(a.1, b.0), function(a.1, b.1)];
    if values.iter().any(|value| value.is_nan()) {
        return ANY;
    }
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

fn magnitude((low, high): Bounds) -> Bounds {
    (low.max(-high).max(0.0), high.max(-low).max(0.0))
}

/// Whether the bounds hold `phase` plus some multiple of `period`.
fn passes((low, high): Bounds, phase: f64, period: f64) -> bool {
    ((low - phase) / period).ceil() <= ((high - phase) / period).floor()
}

fn wave(a: Bounds, crest: f64, function: fn(f64) -> f64) -> Bounds {
    let (low, high) = corners(a, a, |x, _| function(x));
    (if passes(a, crest + PI, TAU) { -1.0 } else { low }, if passes(a, crest, TAU) { 1.0 } else { high })
}
