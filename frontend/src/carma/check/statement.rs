//! Statements, and which of them each kind of block may hold.

use abccheck_source::{Diagnostic, Span};

use super::{Checker, Context, Scope, Typed, expr};
use crate::carma::Type;
use crate::carma::syntax::{self, Command as Written, Form, Name};
use crate::carma::tree::{Builtin, Command, Expr, Operator, Role, Statement, Term};

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, written: &'a [syntax::Statement], scope: &mut Scope<'a>) -> Vec<Statement> {
        let (outer, mut checked) = (scope.locals.len(), Vec::new());
        for statement in written {
            match &statement.kind {
                Written::Block(inner) => checked.extend(self.block(inner, scope)),
                _ => checked
                    .extend(self.command(statement, scope).map(|command| Statement { command, span: statement.span })),
            }
        }
        scope.locals.truncate(outer);
        checked
    }

    fn body(&mut self, written: &'a syntax::Statement, scope: &mut Scope<'a>) -> Vec<Statement> {
        self.block(std::slice::from_ref(written), scope)
    }

    fn command(&mut self, statement: &'a syntax::Statement, scope: &mut Scope<'a>) -> Option<Command> {
        use Context::{Area, Collective, Connections, Function, Nodes, Rate, Reception, Update};
        let span = statement.span;
        Some(match (&statement.kind, scope.context) {
            (Written::Declare(of, name, value), _) => {
                let of = self.named_type(of);
                let value = value.as_ref().map_or(expr(Term::None, span), |value| self.expect(value, &of, scope));
                scope.locals.push((&name.text, of));
                Command::Assign(expr(Term::Local(scope.locals.len() - 1), name.span), value)
            }
            (Written::Assign(place, value), _) => {
                let (place, of) = self.place(place, scope);
                let value = self.expect(value, &of, scope);
                match place.term {
                    Term::Local(local) if local < scope.parameters && of.is_compound() => Command::Rebind(local, value),
                    _ => Command::Assign(place, value),
                }
            }
            (Written::Bare(node), Nodes) => self.node_declaration(node, scope)?,
            (Written::Bare(node), Area) => Command::Include(self.expect(node, &Type::Location, scope)),
            (Written::Bare(call), _) => self.effect(call, scope)?,
            (Written::Return(value), Function | Rate | Reception) => {
                Command::Return(self.expect(value, &scope.result.clone(), scope))
            }
            (Written::If(condition, then, otherwise), _) => Command::If(
                self.expect(condition, &Type::Bool, scope),
                self.body(then, scope),
                otherwise.as_ref().map_or_else(Vec::new, |otherwise| self.body(otherwise, scope)),
            ),
            (Written::ForTo { variable, start, step, bound, body }, _) => {
                if matches!((&start.kind, &bound.kind), (Form::Integer(1), Form::Integer(_) | Form::Name(_))) {
                    self.trap(bound.span, "`for .. to` stops before its bound", "the loop does not reach this value");
                }
                let bound = self.number(bound, scope).0;
                let counter = expr(Term::Local(scope.locals.len()), variable.span);
                let condition = expr(Term::Binary(Operator::Less, Box::new([counter, bound])), span);
                self.counting(variable, (Some(start), step.as_ref()), |_, _| condition, body, scope)
            }
            (Written::ForWhile { variable, start, condition, step, body }, _) => {
                if matches!(&step.kind, Form::Binary(_, parts) if parts[0].name().is_some_and(|n| n.text == variable.text))
                {
                    let note = format!("`{0} + 1` makes {0} go 0, 1, 3, 7; write `1` to count", variable.text);
                    self.trap(step.span, "the third part of `for` is an increment, not the next value", note);
                }
                let condition =
                    |checker: &mut Self, scope: &mut Scope<'a>| checker.expect(condition, &Type::Bool, scope);
                self.counting(variable, (start.as_ref(), Some(step)), condition, body, scope)
            }
            (Written::ForIn(variable, collection, body), _) => {
                let (collection, _, element) = self.collection(collection, scope);
                scope.locals.push((&variable.text, element));
                let body = self.body(body, scope);
                scope.locals.pop();
                Command::Each { local: scope.locals.len(), collection, body }
            }
            (Written::New { component, arguments, location, copies }, Collective | Update) => {
                self.creation(component, arguments, location.as_ref(), copies.as_ref(), scope)?
            }
            (Written::Edge { source, target, both_ways, values }, Connections) => Command::Edge {
                source: self.expect(source, &Type::Location, scope),
                target: self.expect(target, &Type::Location, scope),
                both_ways: *both_ways,
                values: values.iter().map(|(name, value)| self.edge_value(name, value, scope)).collect(),
            },
            (misplaced, _) => {
                let note = match misplaced {
                    Written::Return(_) => "`return` is for functions, `prob`, `weight` and `rate`",
                    Written::New { .. } => "`new` is for collectives and an environment's `update`",
                    _ => "an edge is for a space's `connections`",
                };
                self.error(span, "this statement cannot stand here", note);
                return None;
            }
        })
    }

    fn counting(
        &mut self,
        variable: &'a Name,
        (start, step): (Option<&'a syntax::Expr>, Option<&'a syntax::Expr>),
        condition: impl FnOnce(&mut Self, &mut Scope<'a>) -> Expr,
        body: &'a syntax::Statement,
        scope: &mut Scope<'a>,
    ) -> Command {
        let literal = |integer| (expr(Term::Int(integer), variable.span), Type::Int);
        let (local, start) = (scope.locals.len(), start.map_or(literal(0), |start| self.number(start, scope)));
        scope.locals.push((&variable.text, start.1.clone()));
        let (step, by) = step.map_or(literal(1), |step| self.number(step, scope));
        let of = start.1.join(&by).unwrap_or(Type::Unknown);
        let start = self.convert(start, &of);
        scope.locals[local].1 = of;
        let (condition, body) = (condition(self, scope), self.body(body, scope));
        scope.locals.pop();
        Command::While { local, start, condition, step, body }
    }

    /// A variable or an attribute that can be assigned here, or a part of one.
    fn place(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Typed {
        let (place, of) = self.expression(written, scope);
        match (&place.root().term, scope.context) {
            // `none` is also what a mistake that has been reported becomes.
            (Term::Local(_) | Term::None, _) | (Term::Global(_), Context::Update | Context::Collective) => {}
            (Term::Attribute(Role::Own, attribute), Context::Action) => {
                let name = &*self.out.attributes[*attribute];
                if scope.component.is_some_and(|own| self.components[own].constant_attributes.contains(name)) {
                    let warning = Diagnostic::warning(format!("the attribute `{name}` is declared `const`"));
                    self.diagnostics.push(warning.at(place.span, "it changes here all the same"));
                }
            }
            _ => {
                let note = "a component assigns its own attributes, and an environment's `update` the global ones";
                return self.error(place.span, "this cannot be assigned here", note);
            }
        }
        if written.name().is_some_and(|name| name.text == "none") && matches!(place.term, Term::None) {
            return self.error(place.span, "this cannot be assigned here", "`none` is a value");
        }
        (place, of)
    }

    fn effect(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Option<Command> {
        match &written.kind {
            Form::Method(name, parts) if matches!(name.text.as_str(), "add" | "remove") => {
                self.has_arity(name, parts.len() - 1, 1).then_some(())?;
                let (place, of) = self.place(&parts[0], scope);
                let element = of.element().unwrap_or_else(|| self.mismatch(place.span, "a list or a set", &of).1);
                let value = self.expect(&parts[1], &element, scope);
                if name.text == "add" {
                    return Some(Command::Add(place, value));
                }
                if of == Type::List(Type::Int.into()) && !matches!(value.term, Term::Attribute(..) | Term::Global(_)) {
                    self.trap(value.span, "this removes the first equal element", "the plug-in takes it as a position");
                }
                Some(Command::Remove(place, value))
            }
            Form::Call(..) => Some(Command::Evaluate(self.expression(written, scope).0)),
            _ => {
                self.error(written.span, "this is not a statement", "an assignment needs `=` and a value");
                None
            }
        }
    }

    fn creation(
        &mut self,
        component: &Name,
        given: &'a [syntax::Expr],
        location: Option<&'a syntax::Expr>,
        copies: Option<&'a syntax::Expr>,
        scope: &mut Scope<'a>,
    ) -> Option<Command> {
        let prototype = self.prototype(component)?;
        let wanted = self.components[prototype].parameters.clone();
        self.has_arity(component, given.len(), wanted.len()).then_some(())?;
        let mut arguments = Vec::new();
        for (argument, wanted) in given.iter().zip(&wanted) {
            scope.states_of = (*wanted == Type::Process).then_some(prototype);
            arguments.push(self.argument(argument, wanted, scope));
        }
        scope.states_of = None;
        let of = self.components[prototype].store.get("loc").cloned().unwrap_or(Type::Location);
        let location = location.map(|location| self.expect(location, &of, scope));
        let copies =
            copies.map_or(expr(Term::Int(1), component.span), |copies| self.copies(copies, copies.span, scope));
        Some(Command::New { prototype, arguments, location, copies })
    }

    /// The plug-in makes copies while their number is less than the bound, which may be real.
    fn copies(&mut self, written: &'a syntax::Expr, span: Span, scope: &mut Scope<'a>) -> Expr {
        match self.number(written, scope) {
            (integer, Type::Int) => integer,
            (real, _) => {
                expr(Term::Builtin(Builtin::Int, vec![expr(Term::Builtin(Builtin::Ceil, vec![real]), span)]), span)
            }
        }
    }
}
