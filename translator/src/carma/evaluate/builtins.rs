//! The built-in functions.

use abccheck_frontend::carma::tree::{Builtin, Expr};
use abccheck_source::{Diagnostic, Span};
use petgraph::Direction;
use rand::Rng;
use rand_distr::StandardNormal;

use super::{Evaluator, Outcome, fault, unfit};
use crate::carma::value::Value;

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Outcome {
        use Builtin as B;
        Ok(match builtin {
            B::Not => Value::Bool(!self.truth(&arguments[0])?),
            B::Widen => match self.value(&arguments[0])? {
                Value::Int(integer) => Value::real(integer.into()),
                other => match self.formulas(&other, &Value::Int(0)) {
                    Some(formulas) => return self.formula_function(builtin, formulas, span),
                    None => other,
                },
            },
            B::List => Value::List(self.parts(arguments)?.into()),
            B::Set => Value::set(self.steady_parts(arguments)?),
            B::Size => Value::Int(self.collection(&arguments[0])?.0.len() as i32),
            B::Head => self.collection(&arguments[0])?.0.first().cloned().unwrap_or_default(),
            B::Tail => {
                let (elements, _) = self.collection(&arguments[0])?;
                self.spend(elements.len(), span)?;
                Value::List(elements.get(1..).unwrap_or_default().to_vec().into())
            }
            B::Locations | B::Pre | B::Post | B::Incoming | B::Outgoing | B::Source | B::Target | B::EdgeValues(_) => {
                return self.spatial(builtin, arguments, span);
            }
            B::Uniform | B::UniformElement | B::UniformRange | B::SelectFrom | B::Rnd | B::Normal => {
                return self.random(builtin, arguments, span);
            }
            _ => return self.numeric(builtin, arguments, span),
        })
    }

    fn numeric(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Outcome {
        let a = self.value(&arguments[0])?;
        let b = arguments.get(1).map_or(Ok(Value::Int(0)), |second| self.value(second))?;
        match (builtin, &a, &b) {
            (Builtin::Negate, Value::Int(a), _) => return Ok(Value::Int(a.wrapping_neg())),
            (Builtin::Abs, Value::Int(a), _) => return Ok(Value::Int(a.wrapping_abs())),
            (Builtin::Min, Value::Int(a), Value::Int(b)) => return Ok(Value::Int(*a.min(b))),
            (Builtin::Max, Value::Int(a), Value::Int(b)) => return Ok(Value::Int(*a.max(b))),
            _ => {}
        }
        match (a.number(), b.number()) {
            (Some(a), _) if builtin == Builtin::Int => Ok(Value::Int(a as i32)),
            (Some(a), Some(b)) => Ok(Value::real(real_function(builtin, a, b))),
            _ => {
                if let Some(formulas) = self.formulas(&a, &b) {
                    return self.formula_function(builtin, formulas, span);
                }
                let first = a.bounds().ok_or_else(|| unfit(&arguments[0], &a, "a number"))?;
                let second = b.bounds().ok_or_else(|| unfit(&arguments[1], &b, "a number"))?;
                self.bound_function(builtin, first, second, span)
            }
        }
    }

    fn spatial(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Outcome {
        match builtin {
            Builtin::Locations => return Ok(self.space(span)?.locations()),
            Builtin::Source | Builtin::Target => {
                return match self.value(&arguments[0])? {
                    Value::Edge(edge) => {
                        Ok(self.space(span)?.ends(edge)[usize::from(builtin == Builtin::Target)].clone())
                    }
                    other => Err(unfit(&arguments[0], &other, "an edge")),
                };
            }
            _ => {}
        }
        let node = self.location(&arguments[0])?;
        let only = arguments.get(1).map(|other| self.location(other)).transpose()?;
        let is_inward = matches!(builtin, Builtin::Pre | Builtin::Incoming);
        let space = self.space(span)?;
        let edges = space.edges(node, if is_inward { Direction::Incoming } else { Direction::Outgoing });
        let edges = edges.filter(|&(_, other)| only.is_none_or(|only| only == other));
        Ok(Value::set(edges.filter_map(|(edge, other)| match builtin {
            Builtin::Pre | Builtin::Post => Some(Value::Location(other)),
            Builtin::EdgeValues(label) => space.edge_value(edge, label).cloned(),
            _ => Some(Value::Edge(edge)),
        })))
    }

    pub(super) fn weight(&mut self, expression: &Expr) -> Outcome<f64> {
        match self.number(expression)? {
            weight if weight >= 0.0 && weight.is_finite() => Ok(weight),
            weight => {
                Err(fault(expression.span, format!("this weight is {weight}; it must be finite and not negative")))
            }
        }
    }

    fn random(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Outcome {
        Ok(match builtin {
            Builtin::Uniform => {
                let mut values = self.parts(arguments)?;
                values.swap_remove(self.dice(span)?.uniform(arguments.len()))
            }
            Builtin::UniformElement => match self.collection(&arguments[0])?.0 {
                elements if elements.is_empty() => Value::None,
                elements => elements[self.dice(span)?.uniform(elements.len())].clone(),
            },
            Builtin::UniformRange => match self.range(arguments)? {
                range if range.length == 0 => Value::None,
                range => range.at(self.dice(span)?.uniform(range.length)),
            },
            Builtin::SelectFrom => {
                let pairs = arguments.chunks(2).map(|pair| Ok((self.value(&pair[0])?, self.weight(&pair[1])?)));
                let (mut values, weights): (Vec<_>, Vec<_>) = pairs.collect::<Outcome<_>>()?;
                self.dice(span)?.weighted(&weights).map_or(Value::None, |chosen| values.swap_remove(chosen))
            }
            _ => {
                let parameters = arguments.iter().map(|argument| self.number(argument)).collect::<Outcome<Vec<_>>>()?;
                let continuous =
                    || Diagnostic::error("a continuous random value cannot be enumerated").at(span, "here");
                let random = self.dice(span)?.random.as_mut().ok_or_else(continuous)?;
                Value::real(match parameters[..] {
                    [mean, deviation] => mean + deviation * random.sample::<f64, _>(StandardNormal),
                    _ => random.random(),
                })
            }
        })
    }
}

pub fn real_function(function: Builtin, a: f64, b: f64) -> f64 {
    match function {
        Builtin::Negate => -a,
        Builtin::Abs => a.abs(),
        Builtin::Min | Builtin::Max if a.is_nan() || b.is_nan() => f64::NAN,
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        Builtin::Floor => a.floor(),
        Builtin::Ceil => a.ceil(),
        Builtin::Sqrt => a.sqrt(),
        Builtin::Cbrt => a.cbrt(),
        Builtin::Exp => a.exp(),
        Builtin::Log => a.ln(),
        Builtin::Log10 => a.log10(),
        Builtin::Pow => a.powf(b),
        Builtin::Sin => a.sin(),
        Builtin::Cos => a.cos(),
        Builtin::Tan => a.tan(),
        Builtin::Asin => a.asin(),
        Builtin::Acos => a.acos(),
        Builtin::Atan => a.atan(),
        Builtin::Atan2 => a.atan2(b),
        _ => a,
    }
}
