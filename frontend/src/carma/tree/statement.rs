//! Checked statements.

use abccheck_source::Span;

use super::{Expr, Symbol};

#[derive(Clone, Debug)]
pub struct Statement {
    pub command: Command,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Command {
    /// A place and its new value.
    Assign(Expr, Expr),
    /// Gives a list, set or record parameter a whole new value, which cuts its tie to what the caller passed.
    Rebind(usize, Expr),
    Add(Expr, Expr),
    Remove(Expr, Expr),
    Evaluate(Expr),
    Return(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While {
        local: usize,
        start: Expr,
        condition: Expr,
        step: Expr,
        body: Vec<Statement>,
    },
    Each {
        local: usize,
        collection: Expr,
        body: Vec<Statement>,
    },
    New {
        prototype: usize,
        arguments: Vec<Argument>,
        location: Option<Expr>,
        copies: Expr,
    },
    Node(Option<Symbol>, Vec<Expr>),
    Edge {
        source: Expr,
        target: Expr,
        both_ways: bool,
        values: Vec<(Symbol, Expr)>,
    },
    /// Puts a node in the area being defined.
    Include(Expr),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expr),
    /// The first, the last and the step.
    Range([Expr; 3]),
}

impl Statement {
    /// Its own expressions, without those of the statements inside it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.command {
            Command::Assign(place, value) | Command::Add(place, value) | Command::Remove(place, value) => {
                vec![place, value]
            }
            Command::Rebind(_, only)
            | Command::Evaluate(only)
            | Command::Return(only)
            | Command::If(only, ..)
            | Command::Each { collection: only, .. }
            | Command::Include(only) => vec![only],
            Command::While { start, condition, step, .. } => vec![start, condition, step],
            Command::New { arguments, location, copies, .. } => {
                let arguments = arguments.iter().flat_map(|argument| match argument {
                    Argument::Value(value) => std::slice::from_ref(value),
                    Argument::Range(parts) => parts,
                });
                arguments.chain(location).chain([copies]).collect()
            }
            Command::Node(_, coordinates) => coordinates.iter().collect(),
            Command::Edge { source, target, values, .. } => {
                [source, target].into_iter().chain(values.iter().map(|(_, value)| value)).collect()
            }
        }
    }

    /// The place that it changes.
    pub fn target(&self) -> Option<&Expr> {
        match &self.command {
            Command::Assign(place, _) | Command::Add(place, _) | Command::Remove(place, _) => Some(place),
            _ => None,
        }
    }
}

/// Calls `action` on every statement, in the order of the text.
pub fn visit<'a>(statements: &'a [Statement], action: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        action(statement);
        match &statement.command {
            Command::If(_, then, otherwise) => {
                visit(then, action);
                visit(otherwise, action);
            }
            Command::While { body, .. } | Command::Each { body, .. } => visit(body, action),
            _ => {}
        }
    }
}
