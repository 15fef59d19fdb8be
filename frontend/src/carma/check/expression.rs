//! Expressions, and the conversion of a value to the type that its place wants.

use abccheck_source::{Diagnostic, Span, limits};

use super::{Checker, Scope, Typed, expr};
use crate::carma::Type;
use crate::carma::syntax::{self, Container, Form, Name};
use crate::carma::tree::{Argument, Builtin, Expr, Statistic, Term};

impl<'a> Checker<'a> {
    pub(super) fn expression(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Typed {
        if self.depth > limits::TREE_NESTING {
            return self.refuse(limits::exceeded(written.span, "the nesting of definitions", limits::TREE_NESTING));
        }
        self.depth += 1;
        let typed = self.form(written, scope);
        self.depth -= 1;
        typed
    }

    pub(super) fn expect(&mut self, written: &'a syntax::Expr, wanted: &Type, scope: &mut Scope<'a>) -> Expr {
        let typed = self.expression(written, scope);
        self.convert(typed, wanted)
    }

    fn form(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Typed {
        let span = written.span;
        let (term, found) = match &written.kind {
            Form::Integer(integer) => return self.integer(*integer, span),
            Form::Real(real) => (Term::Real(*real), Type::Real),
            Form::Name(name) => return self.name(name, scope),
            Form::Element => match scope.locals.iter().rposition(|local| local.0 == "@") {
                Some(local) => (Term::Local(local), scope.locals[local].1.clone()),
                None => {
                    let note = "it is the element in `map`, `filter`, `exist`, `forall` and `select`";
                    return self.error(span, "`@` has no meaning here", note);
                }
            },
            Form::Bracketed(inner) => return self.expression(inner, scope),
            Form::Not(inner) => (Term::Builtin(Builtin::Not, vec![self.expect(inner, &Type::Bool, scope)]), Type::Bool),
            Form::Negate(inner) => {
                if let Form::Integer(integer) = inner.kind {
                    return self.integer(-integer, span);
                }
                let (inner, found) = self.number(inner, scope);
                (Term::Builtin(Builtin::Negate, vec![inner]), found)
            }
            Form::Binary(operator, parts) => return self.binary(*operator, parts, span, scope),
            Form::Conditional(parts) => {
                let condition = self.expect(&parts[0], &Type::Bool, scope);
                let (mut branches, found) = self.alike(&parts[1..], scope);
                let (then, otherwise) = (branches.remove(0), branches.remove(0));
                (Term::Conditional(Box::new([condition, then, otherwise])), found)
            }
            Form::Field(head, name) => return self.field(head, name, span, scope),
            Form::Index(head, indexes) => return self.index(head, indexes, span, scope),
            Form::Call(name, arguments) => return self.call(name, arguments, span, scope),
            Form::Method(name, arguments) => return self.builtin(name, arguments, span, scope),
            Form::Range(_) => {
                return self.error(span, "a range cannot stand here", "ranges are for `new`, `U[..]` and measures");
            }
            Form::Tuple(coordinates) => return self.node(None, coordinates, span, scope),
            Form::Record(fields) => return self.record(fields, span, scope),
            Form::Collection(container, elements) => {
                let (elements, element) = self.alike(elements, scope);
                (collection(*container, elements), self.container(*container, element, span))
            }
            Form::Empty(container, element) => {
                let element = self.named_type(element);
                (collection(*container, Vec::new()), self.container(*container, element, span))
            }
            Form::Count { component, states, predicate } => {
                let pattern = self.pattern(component.as_ref(), states);
                return self.aggregate(Statistic::Count, pattern, None, predicate.as_deref(), span, scope);
            }
            Form::Statistic(statistic, value, predicate) => {
                return self.aggregate(*statistic, (None, Vec::new()), Some(value), predicate.as_deref(), span, scope);
            }
        };
        (expr(term, span), found)
    }

    fn integer(&mut self, integer: i64, span: Span) -> Typed {
        match i32::try_from(integer) {
            Ok(integer) => (expr(Term::Int(integer), span), Type::Int),
            Err(_) => self.refuse(limits::exceeded(span, "this integer", i32::MAX).help("a real has a decimal point")),
        }
    }

    pub(super) fn number(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Typed {
        match self.expression(written, scope) {
            (_, found) if !found.is_number() => self.mismatch(written.span, "a number", &found),
            number => number,
        }
    }

    pub(super) fn mismatch(&mut self, span: Span, wanted: &str, found: &Type) -> Typed {
        self.error(span, format!("expected {wanted}, found type `{found}`"), format!("this has type `{found}`"))
    }

    pub(super) fn convert(&mut self, (value, found): Typed, wanted: &Type) -> Expr {
        let span = value.span;
        match (value.term, &found, wanted) {
            (Term::Int(integer), _, Type::Real) => expr(Term::Real(integer.into()), span),
            (term, Type::Int | Type::Unknown, Type::Real) => {
                expr(Term::Builtin(Builtin::Widen, vec![expr(term, span)]), span)
            }
            (term, ..) if found.fits(wanted) => expr(term, span),
            (Term::Builtin(kind @ Builtin::List, elements), Type::List(found), Type::List(wanted))
            | (Term::Builtin(kind @ Builtin::Set, elements), Type::Set(found), Type::Set(wanted)) => {
                let elements = elements.into_iter().map(|element| self.convert((element, (**found).clone()), wanted));
                expr(Term::Builtin(kind, elements.collect()), span)
            }
            (_, Type::Real, Type::Int) => {
                let error =
                    Diagnostic::error("expected type `int`, found type `real`").at(span, "this has type `real`");
                self.refuse(error.help("`int(..)` cuts off the fraction; an attribute that starts as `0.0` is real")).0
            }
            _ => self.mismatch(span, &format!("type `{wanted}`"), &found).0,
        }
    }

    /// Expressions that must have one type, and that type.
    pub(super) fn alike(
        &mut self,
        written: impl IntoIterator<Item = &'a syntax::Expr>,
        scope: &mut Scope<'a>,
    ) -> (Vec<Expr>, Type) {
        let typed: Vec<_> = written.into_iter().map(|each| self.expression(each, scope)).collect();
        let common = typed.iter().fold(Type::Unknown, |common, (_, found)| common.join(found).unwrap_or(common));
        // An operand of unknown type may be real, whatever the others are.
        let is_open = common == Type::Int && typed.iter().any(|(_, found)| *found == Type::Unknown);
        let converted = typed.into_iter().map(|each| self.convert(each, &common)).collect();
        (converted, if is_open { Type::Unknown } else { common })
    }

    /// A value, or for an integer a range of them, in either spelling.
    pub(super) fn argument(&mut self, written: &'a syntax::Expr, wanted: &Type, scope: &mut Scope<'a>) -> Argument {
        let parts = match &written.kind {
            Form::Range(parts) => parts,
            Form::Tuple(inner) if matches!(inner[..], [syntax::Expr { kind: Form::Range(_), .. }]) => {
                return self.argument(&inner[0], wanted, scope);
            }
            _ => return Argument::Value(self.expect(written, wanted, scope)),
        };
        if !wanted.is_number() {
            self.mismatch(written.span, &format!("type `{wanted}`"), &Type::Int);
        }
        if let (Form::Integer(0), Some(last)) = (&parts[0].kind, parts[1].name()) {
            self.trap(written.span, "a range includes its last value", format!("this has {} + 1 values", last.text));
        }
        let of = if *wanted == Type::Real { Type::Real } else { Type::Int };
        Argument::Range([0, 1, 2].map(|at| match parts.get(at) {
            Some(part) => self.expect(part, &of, scope),
            None => expr(Term::Int(1), written.span),
        }))
    }

    fn field(&mut self, head: &'a syntax::Expr, name: &'a Name, span: Span, scope: &mut Scope<'a>) -> Typed {
        if let Some(found) = head.name().and_then(|owner| self.qualified(owner, name, span, scope)) {
            return found;
        }
        let (head, of) = self.expression(head, scope);
        let could_be = |other: Type| of == other || of == Type::Unknown;
        let mut fields: Vec<(&str, &Type)> = Vec::new();
        for record in self.out.records.iter().filter(|record| could_be(Type::Record(record.name.clone()))) {
            fields.extend(record.fields.iter().map(|(field, of)| (&**self.out.name(*field), of)));
        }
        for (owner, table) in [(Type::Location, &self.coordinates), (Type::Edge, &self.edge_values)] {
            let all = table.iter().flat_map(|(field, types)| types.iter().map(move |of| (*field, of)));
            fields.extend(all.filter(|_| could_be(owner.clone())));
        }
        fields.extend(self.areas.iter().filter(|_| could_be(Type::Location)).map(|area| (*area, &Type::Bool)));
        if let Some(found) = Type::shared(fields.iter().filter(|field| field.0 == name.text).map(|field| field.1)) {
            return (expr(Term::Field(Box::new(head), self.symbol(&name.text)), span), found);
        }
        let (builtin, found) = match name.text.as_str() {
            "pre" if could_be(Type::Location) => (Builtin::Pre, Type::Set(Type::Location.into())),
            "post" if could_be(Type::Location) => (Builtin::Post, Type::Set(Type::Location.into())),
            "source" if could_be(Type::Edge) => (Builtin::Source, Type::Location),
            "target" if could_be(Type::Edge) => (Builtin::Target, Type::Location),
            text => {
                let error =
                    Diagnostic::error(format!("type `{of}` has no field `{text}`")).at(name.span, "unknown field");
                let error = error.suggest(text, fields.iter().map(|field| field.0));
                return self.refuse(error);
            }
        };
        (expr(Term::Builtin(builtin, vec![head]), span), found)
    }

    fn index(
        &mut self,
        head: &'a syntax::Expr,
        indexes: &'a [syntax::Expr],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        if let (Some("U"), [range @ syntax::Expr { kind: Form::Range(_), .. }]) =
            (head.name().map(|n| &*n.text), indexes)
            && let Argument::Range(parts) = self.argument(range, &Type::Int, scope)
        {
            return (expr(Term::Builtin(Builtin::UniformRange, parts.into()), span), Type::Int);
        }
        match (self.expression(head, scope), indexes) {
            ((Expr { term: Term::Node(name @ Some(_), given), .. }, _), _) if given.is_empty() => {
                self.node(name, indexes, span, scope)
            }
            ((list, of @ (Type::List(_) | Type::Unknown)), [index]) => {
                let index = self.expect(index, &Type::Int, scope);
                (expr(Term::Index(Box::new([list, index])), span), of.element().unwrap_or(Type::Unknown))
            }
            ((_, Type::List(_) | Type::Unknown), _) => self.error(span, "a list takes one index", "write `l[i][j]`"),
            ((_, found), _) => self.mismatch(head.span, "a list", &found),
        }
    }

    /// The names of its fields say which record a literal is.
    fn record(&mut self, given: &'a [(Name, syntax::Expr)], span: Span, scope: &mut Scope<'a>) -> Typed {
        self.refuse_repeats("field", given.iter().map(|(name, _)| name));
        let value_of = |field: &str| given.iter().find(|(name, _)| name.text == field).map(|(_, value)| value);
        let fit = |&index: &usize| {
            let fields = &self.out.records[index].fields;
            let shared = fields.iter().filter(|(field, _)| value_of(self.out.name(*field)).is_some()).count();
            (shared, std::cmp::Reverse((fields.len(), index)))
        };
        let Some(index) = (0..self.out.records.len()).max_by_key(fit) else {
            return self.error(span, "the model declares no record", "this is a record");
        };
        let (name, fields) = (self.out.records[index].name.clone(), self.out.records[index].fields.clone());
        let names: Vec<_> = fields.iter().map(|(field, _)| self.out.name(*field).clone()).collect();
        if let Some((extra, _)) = given.iter().find(|(field, _)| !names.iter().any(|name| **name == field.text)) {
            return self.unknown("field", extra, names);
        }
        let values = names.iter().zip(&fields).map(|(field, (_, of))| match value_of(field) {
            Some(value) => self.expect(value, of, scope),
            None => self.error(span, format!("this `{name}` lacks the field `{field}`"), "every field needs a value").0,
        });
        (expr(Term::Record(index, values.collect()), span), Type::Record(name))
    }
}

fn collection(container: Container, elements: Vec<Expr>) -> Term {
    Term::Builtin(if container == Container::List { Builtin::List } else { Builtin::Set }, elements)
}
