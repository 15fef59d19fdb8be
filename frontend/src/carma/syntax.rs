//! A model as it is written.

use abccheck_source::{Fault, Span, limits};

use super::tree::{Operator, Statistic};

pub enum Root {
    File(Vec<Declaration>),
    Expression(Expr),
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub enum Declaration {
    Enum(Name, Vec<Name>),
    Record(Name, Vec<Parameter>),
    Constant(Name, Expr),
    Function(Function),
    Component(Component),
    Abstract(Vec<State>),
    Measure(Measure),
    Collective(Name, Vec<Statement>),
    Space(Space),
    System(System),
}

/// `list<set<T>>` is the name `T` inside two containers, the innermost first.
#[derive(Clone, Debug)]
pub struct TypeName {
    pub element: Name,
    pub containers: Vec<Container>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    List,
    Set,
}

pub type Parameter = (TypeName, Name);

pub struct Function {
    pub result: TypeName,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
}

pub struct Component {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub store: Vec<Attribute>,
    pub states: Vec<State>,
    pub init: Vec<Name>,
}

pub struct Attribute {
    pub is_constant: bool,
    pub declared: Option<TypeName>,
    pub name: Name,
    pub value: Expr,
}

pub struct State {
    pub name: Name,
    pub summands: Vec<Summand>,
}

pub enum Summand {
    Prefix(Vec<Expr>, Box<Prefix>),
    Choice(Vec<Expr>, Vec<Summand>),
}

pub struct Prefix {
    pub action: Action,
    pub predicate: Option<Expr>,
    pub message: Message,
    pub update: Vec<Statement>,
    pub next: Name,
    pub span: Span,
}

pub struct Action {
    pub name: Name,
    pub is_broadcast: bool,
}

pub enum Message {
    /// An output with no angle brackets.
    Absent,
    Payload(Vec<Expr>),
    Variables(Vec<Name>),
}

pub struct Measure {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// The paper's parameters, `[l := 0:4]`.
    pub ranges: Vec<(Name, Expr)>,
    pub value: Expr,
}

pub struct Space {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub universe: Vec<Parameter>,
    pub nodes: Vec<Statement>,
    pub connections: Vec<Statement>,
    pub areas: Vec<(Name, Vec<Statement>)>,
}

pub struct System {
    pub name: Name,
    pub space: Option<(Name, Vec<Expr>)>,
    pub collective: Collective,
    pub environment: Vec<Section>,
}

pub enum Collective {
    Named(Name),
    Block(Vec<Statement>),
}

pub enum Section {
    Store(Vec<Attribute>),
    Prob(Vec<Entry>),
    Weight(Vec<Entry>),
    Rate(Vec<Entry>),
    Update(Vec<Entry>),
}

pub struct Entry {
    pub guard: Option<Expr>,
    pub action: Action,
    pub body: Vec<Statement>,
}

/// Functions, updates, collectives and spaces share one grammar of statements; the checker says which fits where.
pub struct Statement {
    pub kind: Command,
    pub span: Span,
    depth: usize,
}

pub enum Command {
    Block(Vec<Statement>),
    Declare(TypeName, Name, Option<Expr>),
    Assign(Expr, Expr),
    /// A call, a node, or a member of an area.
    Bare(Expr),
    Return(Expr),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    /// `for i from start by step to bound`.
    ForTo {
        variable: Name,
        start: Expr,
        step: Option<Expr>,
        bound: Expr,
        body: Box<Statement>,
    },
    /// `for (i = start; condition; step)`.
    ForWhile {
        variable: Name,
        start: Option<Expr>,
        condition: Expr,
        step: Expr,
        body: Box<Statement>,
    },
    ForIn(Name, Expr, Box<Statement>),
    New {
        component: Name,
        arguments: Vec<Expr>,
        location: Option<Expr>,
        copies: Option<Expr>,
    },
    Edge {
        source: Expr,
        target: Expr,
        both_ways: bool,
        values: Vec<(Name, Expr)>,
    },
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Form,
    pub span: Span,
    depth: usize,
}

#[derive(Debug)]
pub enum Form {
    Integer(i64),
    Real(f64),
    Name(Name),
    /// `@`.
    Element,
    Bracketed(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Field(Box<Expr>, Name),
    /// The first argument stands before the dot.
    Method(Name, Vec<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    Call(Name, Vec<Expr>),
    /// `a:b` or `a:b:c`.
    Range(Vec<Expr>),
    Tuple(Vec<Expr>),
    Record(Vec<(Name, Expr)>),
    Collection(Container, Vec<Expr>),
    Empty(Container, TypeName),
    Count {
        component: Option<Name>,
        states: Vec<Name>,
        predicate: Option<Box<Expr>>,
    },
    Statistic(Statistic, Box<Expr>, Option<Box<Expr>>),
}

fn deeper(depths: impl IntoIterator<Item = usize>, span: Span) -> Result<usize, Fault> {
    match depths.into_iter().max().unwrap_or(0) {
        depth if depth < limits::TREE_NESTING => Ok(depth + 1),
        _ => Err(limits::exceeded(span, "the nesting of this text", limits::TREE_NESTING).into()),
    }
}

impl Expr {
    pub fn new(kind: Form, span: Span) -> Result<Self, Fault> {
        let parts: Vec<&Self> = match &kind {
            Form::Integer(_) | Form::Real(_) | Form::Name(_) | Form::Element | Form::Empty(..) => Vec::new(),
            Form::Bracketed(part) | Form::Not(part) | Form::Negate(part) | Form::Field(part, _) => vec![part],
            Form::Binary(_, parts) => parts.iter().collect(),
            Form::Conditional(parts) => parts.iter().collect(),
            Form::Index(first, rest) => rest.iter().chain([&**first]).collect(),
            Form::Method(_, parts)
            | Form::Call(_, parts)
            | Form::Range(parts)
            | Form::Tuple(parts)
            | Form::Collection(_, parts) => parts.iter().collect(),
            Form::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            Form::Count { predicate, .. } => predicate.as_deref().into_iter().collect(),
            Form::Statistic(_, value, predicate) => predicate.as_deref().into_iter().chain([&**value]).collect(),
        };
        let depth = deeper(parts.iter().map(|part| part.depth), span)?;
        Ok(Self { kind, span, depth })
    }

    pub fn name(&self) -> Option<&Name> {
        if let Form::Name(name) = &self.kind { Some(name) } else { None }
    }
}

impl Statement {
    pub fn new(kind: Command, span: Span) -> Result<Self, Fault> {
        let depth = deeper(kind.bodies().map(|body| body.depth), span)?;
        Ok(Self { kind, span, depth })
    }
}

impl Command {
    /// The statements directly inside.
    pub fn bodies(&self) -> impl Iterator<Item = &Statement> {
        let (first, second) = match self {
            Self::Block(statements) => (&statements[..], None),
            Self::If(_, then, otherwise) => (std::slice::from_ref(&**then), otherwise.as_deref()),
            Self::ForTo { body, .. } | Self::ForWhile { body, .. } | Self::ForIn(_, _, body) => {
                (&[][..], Some(&**body))
            }
            _ => (&[][..], None),
        };
        first.iter().chain(second)
    }
}
