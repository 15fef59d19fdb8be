//! Spaces. The names of nodes, coordinates, areas and edge values are shared by all the spaces of a model.

use abccheck_source::Span;

use super::{Checker, Context, Scope, Typed, expr};
use crate::carma::Type;
use crate::carma::syntax::{self, Form, Name};
use crate::carma::tree::{Command, Expr, Space, Symbol, Term};

/// The name and the coordinates in `A`, `A[1, 2]` or `[1, 2]`.
fn node_parts(written: &syntax::Expr) -> Option<(Option<&Name>, &[syntax::Expr])> {
    match &written.kind {
        Form::Name(name) => Some((Some(name), &[])),
        Form::Index(head, coordinates) => Some((Some(head.name()?), coordinates)),
        Form::Tuple(coordinates) => Some((None, coordinates)),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn check_spaces(&mut self, spaces: &[&'a syntax::Space]) {
        for space in spaces {
            let mut pending: Vec<_> = space.nodes.iter().collect();
            while let Some(statement) = pending.pop() {
                pending.extend(statement.kind.bodies());
                if let syntax::Command::Bare(node) = &statement.kind {
                    self.nodes.extend(node_parts(node).and_then(|(name, _)| Some(name?.text.as_str())));
                }
            }
            self.refuse_repeats("area", space.areas.iter().map(|(name, _)| name));
            self.areas.extend(space.areas.iter().map(|(name, _)| name.text.as_str()));
            for (of, name) in &space.universe {
                let of = self.named_type(of);
                self.coordinates.entry(&name.text).or_default().push(of);
            }
        }
        for (index, space) in spaces.iter().enumerate() {
            let mut scope = self.with_parameters(Context::Nodes, &space.parameters);
            self.spaces.insert(&space.name.text, (index, scope.locals.iter().map(|(_, of)| of.clone()).collect()));
            let universe = space.universe.iter().map(|(_, name)| self.symbol(&name.text)).collect();
            let nodes = self.block(&space.nodes, &mut scope);
            scope.context = Context::Connections;
            let connections = self.block(&space.connections, &mut scope);
            scope.context = Context::Area;
            let areas = space.areas.iter().map(|(name, body)| (self.symbol(&name.text), self.block(body, &mut scope)));
            let areas = areas.collect();
            self.out.spaces.push(Space { universe, nodes, connections, areas });
        }
    }

    pub(super) fn node_declaration(&mut self, written: &'a syntax::Expr, scope: &mut Scope<'a>) -> Option<Command> {
        let Some((name, coordinates)) = node_parts(written) else {
            self.error(written.span, "this is not a node", "write `name`, `[x, y]` or `name[x, y]`");
            return None;
        };
        let coordinates = coordinates.iter().map(|coordinate| self.expression(coordinate, scope).0).collect();
        Some(Command::Node(name.map(|name| self.symbol(&name.text)), coordinates))
    }

    pub(super) fn node(
        &mut self,
        name: Option<Symbol>,
        given: &'a [syntax::Expr],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        if self.spaces.is_empty() && self.coordinates.is_empty() && self.nodes.is_empty() {
            return self.error(
                span,
                "this is a location, but the model has no space",
                "a list is written `[: 1, 2 :]`",
            );
        }
        let coordinates = given.iter().map(|coordinate| self.expression(coordinate, scope).0).collect();
        (expr(Term::Node(name, coordinates), span), Type::Location)
    }

    pub(super) fn edge_value(
        &mut self,
        name: &'a Name,
        value: &'a syntax::Expr,
        scope: &mut Scope<'a>,
    ) -> (Symbol, Expr) {
        let (value, of) = self.expression(value, scope);
        self.edge_values.entry(&name.text).or_default().push(of);
        (self.symbol(&name.text), value)
    }
}
