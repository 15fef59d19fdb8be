//! Calls of a model's functions and measures, and of the built-in functions.

use abccheck_source::Span;

use super::{Checker, Scope, Typed, expr, keys};
use crate::carma::Type;
use crate::carma::syntax::{self, Container, Form, Name};
use crate::carma::tree::{Builtin, Expr, Iteration, Term};

/// The functions from reals to a real, each with its number of arguments.
const REAL_FUNCTIONS: [(&str, Builtin, usize); 17] = [
    ("real", Builtin::Real, 1),
    ("floor", Builtin::Floor, 1),
    ("ceil", Builtin::Ceil, 1),
    ("sqrt", Builtin::Sqrt, 1),
    ("cbrt", Builtin::Cbrt, 1),
    ("exp", Builtin::Exp, 1),
    ("log", Builtin::Log, 1),
    ("log10", Builtin::Log10, 1),
    ("sin", Builtin::Sin, 1),
    ("cos", Builtin::Cos, 1),
    ("tan", Builtin::Tan, 1),
    ("asin", Builtin::Asin, 1),
    ("acos", Builtin::Acos, 1),
    ("atan", Builtin::Atan, 1),
    ("atan2", Builtin::Atan2, 2),
    ("pow", Builtin::Pow, 2),
    ("NORMAL", Builtin::Normal, 2),
];

const ITERATIONS: [(&str, Iteration); 5] = [
    ("map", Iteration::Map),
    ("filter", Iteration::Filter),
    ("exist", Iteration::Exist),
    ("forall", Iteration::Forall),
    ("select", Iteration::Select),
];

/// The remaining functions, with what they take.
const OTHERS: [(&str, &str); 14] = [
    ("int", "a number"),
    ("abs", "a number"),
    ("min", "two numbers"),
    ("max", "two numbers"),
    ("size", "a list or a set"),
    ("head", "a list"),
    ("tail", "a list"),
    ("pre", "a location"),
    ("post", "a location"),
    ("incoming", "one or two locations"),
    ("outgoing", "one or two locations"),
    ("edgeValues", "a location, the name of an edge's value, and a location"),
    ("U", "a list, a set, or several values"),
    ("selectFrom", "pairs of the form `value:weight`"),
];

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        name: &'a Name,
        given: &'a [syntax::Expr],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        if let Some((function, result)) = self.functions.get(name.text.as_str()).cloned() {
            let arguments = self.arguments(name, given, &self.out.functions[function].parameters.clone(), scope);
            return (expr(Term::Call(function, arguments), span), result);
        }
        match self.measures.get(name.text.as_str()) {
            Some(&measure) if scope.context.sees_collective() => {
                let wanted: Vec<_> = self.out.measures[measure].parameters.iter().map(|(_, of)| of.clone()).collect();
                (expr(Term::Measure(measure, self.arguments(name, given, &wanted, scope)), span), Type::Real)
            }
            Some(_) if !builtin_names().any(|builtin| builtin == name.text) => {
                self.error(span, "a measure cannot be used here", "only other measures and an environment's rules can")
            }
            _ => self.builtin(name, given, span, scope),
        }
    }

    pub(super) fn has_arity(&mut self, name: &Name, given: usize, wanted: usize) -> bool {
        if given != wanted {
            let message = format!("`{}` takes {wanted} argument{}", name.text, if wanted == 1 { "" } else { "s" });
            self.error(name.span, message, format!("it is given {given}"));
        }
        given == wanted
    }

    pub(super) fn arguments(
        &mut self,
        name: &Name,
        given: &'a [syntax::Expr],
        wanted: &[Type],
        scope: &mut Scope<'a>,
    ) -> Vec<Expr> {
        if !self.has_arity(name, given.len(), wanted.len()) {
            return Vec::new();
        }
        given.iter().zip(wanted).map(|(argument, wanted)| self.expect(argument, wanted, scope)).collect()
    }

    /// A collection, its type and that of its elements.
    pub(super) fn collection(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> (Expr, Type, Type) {
        let (collection, found) = self.expression(written, scope);
        let element = found.element().unwrap_or_else(|| self.mismatch(written.span, "a list or a set", &found).1);
        (collection, found, element)
    }

    pub(super) fn builtin(
        &mut self,
        name: &'a Name,
        given: &'a [syntax::Expr],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        let text = name.text.as_str();
        if let Some(&(_, iteration)) = ITERATIONS.iter().find(|known| known.0 == text) {
            return self.iteration(iteration, name, given, span, scope);
        }
        if let Some(&(_, builtin, arity)) = REAL_FUNCTIONS.iter().find(|known| known.0 == text) {
            self.has_arity(name, given.len(), arity);
            let arguments = given.iter().map(|argument| self.number(argument, scope).0).collect();
            return (expr(Term::Builtin(builtin, arguments), span), Type::Real);
        }
        let either = |first: &str, a, b| if text == first { a } else { b };
        let (builtin, arguments, found) = match (text, given) {
            ("int", [number]) => (Builtin::Int, vec![self.number(number, scope).0], Type::Int),
            ("abs", [number]) => {
                let (number, found) = self.number(number, scope);
                (Builtin::Abs, vec![number], found)
            }
            ("min" | "max", [_, _]) => match self.alike(given, scope) {
                (numbers, found) if found.is_number() => (either("min", Builtin::Min, Builtin::Max), numbers, found),
                (_, found) => return self.mismatch(span, "numbers", &found),
            },
            ("size", [collection]) => (Builtin::Size, vec![self.collection(collection, scope).0], Type::Int),
            ("head" | "tail", [list]) => match self.collection(list, scope) {
                (_, found @ Type::Set(_), _) => return self.mismatch(list.span, "a list", &found),
                (list, _, element) if text == "head" => (Builtin::Head, vec![list], element),
                (list, found, _) => (Builtin::Tail, vec![list], found),
            },
            ("pre" | "post", [node]) => {
                let node = self.expect(node, &Type::Location, scope);
                (either("pre", Builtin::Pre, Builtin::Post), vec![node], Type::Set(Type::Location.into()))
            }
            ("incoming" | "outgoing", [_] | [_, _]) => {
                if let [_, other] = given {
                    self.trap(other.span, "this keeps only the edges with that other end", "the plug-in ignores it");
                }
                let nodes = given.iter().map(|node| self.expect(node, &Type::Location, scope)).collect();
                (either("incoming", Builtin::Incoming, Builtin::Outgoing), nodes, Type::Set(Type::Edge.into()))
            }
            ("edgeValues", [source, syntax::Expr { kind: Form::Name(label), .. }, target]) => {
                let Some(found) = self.edge_values.get(label.text.as_str()).and_then(Type::shared) else {
                    return self.unknown("edge value", label, keys(&self.edge_values));
                };
                let ends = [source, target].map(|node| self.expect(node, &Type::Location, scope));
                (Builtin::EdgeValues(self.symbol(&label.text)), ends.into(), Type::Set(found.into()))
            }
            ("U", [only]) => match self.expression(only, scope) {
                (collection, Type::List(of) | Type::Set(of)) => {
                    (Builtin::UniformElement, vec![collection], (*of).clone())
                }
                (collection, Type::Unknown) => (Builtin::UniformElement, vec![collection], Type::Unknown),
                single => return single,
            },
            ("U", [first, second, rest @ ..]) => {
                let is_wide = match (&first.kind, &second.kind) {
                    (Form::Integer(a), Form::Integer(b)) => b - a > 1,
                    (Form::Real(a), Form::Real(b)) => b > a,
                    _ => false,
                };
                if is_wide && rest.is_empty() {
                    self.trap(span, "`U` draws one of the values listed", "this has two outcomes, and is no interval");
                }
                let (values, found) = self.alike(given, scope);
                (Builtin::Uniform, values, found)
            }
            ("selectFrom", [_, ..]) if given.iter().all(|argument| pair(argument).is_some()) => {
                let (values, found) = self.alike(given.iter().filter_map(pair).map(|pair| &pair[0]), scope);
                let weights = given.iter().filter_map(pair).map(|pair| self.number(&pair[1], scope).0);
                (Builtin::SelectFrom, values.into_iter().zip(weights).flat_map(<[_; 2]>::from).collect(), found)
            }
            _ => {
                return match OTHERS.iter().find(|known| known.0 == text) {
                    Some((_, wanted)) => {
                        self.error(span, format!("`{text}` takes {wanted}"), "the arguments do not fit")
                    }
                    None => self.unknown("function", name, builtin_names().chain(keys(&self.functions))),
                };
            }
        };
        (expr(Term::Builtin(builtin, arguments), span), found)
    }

    fn iteration(
        &mut self,
        iteration: Iteration,
        name: &Name,
        given: &'a [syntax::Expr],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        if !self.has_arity(name, given.len(), 2) {
            return (expr(Term::None, span), Type::Unknown);
        }
        let (collection, whole, element) = self.collection(&given[0], scope);
        scope.locals.push(("@", element.clone()));
        let (body, found) = match iteration {
            Iteration::Map => match (self.expression(&given[1], scope), whole) {
                ((body, of), Type::List(_)) => (body, Type::List(of.into())),
                ((body, of), Type::Set(_)) => (body, self.container(Container::Set, of, span)),
                ((body, _), _) => (body, Type::Unknown),
            },
            Iteration::Filter => (self.expect(&given[1], &Type::Bool, scope), whole),
            Iteration::Exist | Iteration::Forall => (self.expect(&given[1], &Type::Bool, scope), Type::Bool),
            Iteration::Select => (self.number(&given[1], scope).0, element),
        };
        scope.locals.pop();
        (expr(Term::Iterate(iteration, scope.locals.len(), Box::new([collection, body])), span), found)
    }
}

fn pair(argument: &syntax::Expr) -> Option<&[syntax::Expr]> {
    if let Form::Range(parts) = &argument.kind { Some(&parts[..]).filter(|parts| parts.len() == 2) } else { None }
}

fn builtin_names<'a>() -> impl Iterator<Item = &'a str> {
    REAL_FUNCTIONS.iter().map(|f| f.0).chain(ITERATIONS.iter().map(|f| f.0)).chain(OTHERS.iter().map(|f| f.0))
}
