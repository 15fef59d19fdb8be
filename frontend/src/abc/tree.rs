//! The syntax tree. Checking replaces each name in an expression by what it refers to.

use std::sync::Arc;

use abccheck_source::{Fault, Span, limits};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub operands: Vec<Expr>,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    Bool(bool),
    Atom(Arc<str>),
    Apply(Operator),
    /// Its operands are the domain and the body.
    Quantified {
        all: bool,
        variable: Name,
    },
    /// An attribute of the instance that the operand gives.
    Field(Name),
    /// Only before checking, as are the next three.
    Name(Name),
    Dollar(Name),
    This(Name),
    Call(Name),
    Refers(Reference),
}

#[derive(Clone, Debug)]
pub enum Reference {
    /// By position in the component's type.
    Own(usize),
    /// By position among the attribute names of all types.
    Partner(usize),
    /// A variable that an input or a call binds, by position in the component's type.
    Variable(usize),
    /// A parameter, or the variable of a quantifier or a loop, counted from the outermost.
    Local(usize),
    Constant(usize),
    /// Applied to the operands.
    Function(usize),
    /// The operand, if there is one, picks a member of the family.
    Input(usize),
    /// The instances of a type.
    Type(usize),
    /// The operands are its indices. Only the translator knows whether it exists.
    Instance(Arc<str>),
    /// The graph in a DIMACS file.
    Dimacs(Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Vector,
    Set,
    Range,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Union,
    Difference,
    Index,
    Length,
    Head,
    Tail,
    Min,
    Max,
    Abs,
    Compare(Relation),
    Not,
    And,
    Or,
    If,
}

impl Operator {
    /// What `v.name` means for a vector.
    pub fn postfix(name: &str) -> Option<Self> {
        match name {
            "hd" => Some(Self::Head),
            "tl" => Some(Self::Tail),
            "min" => Some(Self::Min),
            "max" => Some(Self::Max),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
}

fn nested(depth: usize, span: Span) -> Result<usize, Fault> {
    if depth >= limits::TREE_NESTING {
        return Err(limits::exceeded(span, "the nesting of operators", limits::TREE_NESTING).into());
    }
    Ok(depth + 1)
}

impl Expr {
    pub(super) fn leaf(kind: ExprKind, span: Span) -> Self {
        Self { kind, operands: Vec::new(), span, depth: 0 }
    }

    pub(super) fn node(kind: ExprKind, operands: Vec<Self>, span: Span) -> Result<Self, Fault> {
        let depth = nested(operands.iter().map(|operand| operand.depth).max().unwrap_or(0), span)?;
        Ok(Self { kind, operands, span, depth })
    }

    /// Visits this expression and all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.walk(visit));
    }

    /// The operands of a chain of `and`, or else the expression itself.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let ExprKind::Apply(Operator::And) = self.kind else { return vec![self] };
        let mut found = self.operands[0].conjuncts();
        found.extend(self.operands[1].conjuncts());
        found
    }
}

#[derive(Clone, Debug)]
pub struct Process {
    pub kind: ProcessKind,
    pub parts: Vec<Process>,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum ProcessKind {
    Nil,
    /// Its one part is the continuation.
    Prefix(Box<Action>),
    Guard(Expr),
    Choice,
    Parallel,
    /// `P |^extra K`, whose one part is P. After checking it is only ever a definition's whole body.
    Replicated {
        extra: Expr,
        name: Name,
    },
    /// Checking fills in `definition`.
    Call {
        name: Name,
        arguments: Vec<Expr>,
        definition: usize,
    },
}

impl Process {
    pub(super) fn node(kind: ProcessKind, parts: Vec<Self>, span: Span) -> Result<Self, Fault> {
        let depth = nested(parts.iter().map(|part| part.depth).max().unwrap_or(0), span)?;
        Ok(Self { kind, parts, span, depth })
    }

    pub(super) fn nil(span: Span) -> Self {
        Self { kind: ProcessKind::Nil, parts: Vec::new(), span, depth: 0 }
    }

    /// Visits this process and all inside it, without following calls.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.parts.iter().for_each(|part| part.walk(visit));
    }

    /// The expressions in this node itself.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            ProcessKind::Prefix(action) => {
                let message = if let Direction::Output(message) = &action.direction { &message[..] } else { &[] };
                let updates = action.updates.iter().flat_map(|update| update.indices.iter().chain([&update.value]));
                message.iter().chain([&action.predicate]).chain(updates).collect()
            }
            ProcessKind::Guard(expr) | ProcessKind::Replicated { extra: expr, .. } => vec![expr],
            ProcessKind::Call { arguments, .. } => arguments.iter().collect(),
            ProcessKind::Nil | ProcessKind::Choice | ProcessKind::Parallel => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub direction: Direction,
    pub predicate: Expr,
    pub updates: Vec<Update>,
    /// Without the updates.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Direction {
    Output(Vec<Expr>),
    Input(Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Update {
    pub attribute: Name,
    pub indices: Vec<Expr>,
    pub value: Expr,
    pub span: Span,
}

/// A process definition, or a function: `body` is a [`Process`] or an [`Expr`].
#[derive(Clone, Debug)]
pub struct Definition<Body> {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub name: Name,
    pub attributes: Vec<Name>,
    pub observables: Vec<Name>,
    pub interface: Option<Vec<Name>>,
    pub definitions: Vec<Definition<Process>>,
    pub init: Process,
    /// Filled in by checking: every name that an input or a call binds.
    pub variables: Vec<Arc<str>>,
    /// Filled in by checking: which attributes start as `[]` when an instance gives them no value.
    pub starts_empty: Vec<bool>,
}

impl Component {
    pub fn attribute(&self, name: &str) -> Option<usize> {
        self.attributes.iter().position(|attribute| &*attribute.text == name)
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| &**variable == name)
    }

    /// Visits every process of the behaviour.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Process)) {
        self.definitions
            .iter()
            .map(|definition| &definition.body)
            .chain([&self.init])
            .for_each(|body| body.walk(visit));
    }

    /// In the order of the source.
    pub fn actions(&self) -> Vec<&Action> {
        let mut actions = Vec::new();
        self.walk(&mut |process| {
            if let ProcessKind::Prefix(action) = &process.kind {
                actions.push(&**action);
            }
        });
        actions
    }
}

#[derive(Clone, Debug)]
pub enum Instances {
    One { name: Name, indices: Vec<Expr>, component: Name, values: Vec<(Name, Expr)> },
    Loop { variable: Name, domain: Expr, body: Vec<Instances> },
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: Name,
    /// The indices of a family.
    pub indices: Option<Expr>,
    /// Filled in by checking: what `domain` is the argument of.
    pub generator: Generator,
    pub domain: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generator {
    Elements,
    Permutations,
    Subsets,
    Graphs,
}

#[derive(Clone, Debug)]
pub struct Watch {
    pub name: Name,
    /// A variable, and the type whose instances it stands for.
    pub subject: Option<(Name, Name)>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Component(Box<Component>),
    Instances(Instances),
    /// `SYS ::= C1 || C2`.
    System(Vec<Name>),
    Constant(Name, Expr),
    Function(Definition<Expr>),
    Input(Input),
    Assumption(Expr),
    Label(Name, Expr),
    Watch(Watch),
}
