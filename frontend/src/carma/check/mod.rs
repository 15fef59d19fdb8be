//! Resolves names and checks types, reporting every mistake that it can.

mod aggregates;
mod behaviour;
mod calls;
mod declarations;
mod expression;
mod names;
mod operators;
mod restrictions;
mod space;
mod statement;
mod system;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use abccheck_source::{Diagnostic, Diagnostics, Span};

use super::Type;
use super::syntax::{self, Declaration};
use super::tree::{Expr, Specification, Symbol, Term};

type Typed = (Expr, Type);
type Table<'a, T> = BTreeMap<&'a str, T>;

struct Checker<'a> {
    out: Specification,
    diagnostics: &'a mut Diagnostics,
    lint: bool,
    /// Expressions being checked, counting those of the constants that they wait for.
    depth: usize,
    symbols: Table<'a, Symbol>,
    types: Table<'a, Type>,
    records: Table<'a, usize>,
    members: Table<'a, Type>,
    constants: Table<'a, ConstantEntry<'a>>,
    functions: Table<'a, (usize, Type)>,
    measures: Table<'a, usize>,
    prototypes: Table<'a, usize>,
    components: Vec<ComponentEntry<'a>>,
    abstract_states: Table<'a, ()>,
    attributes: Table<'a, usize>,
    /// What is known of each attribute's type, whichever component has it.
    attribute_types: Table<'a, Type>,
    globals: Table<'a, usize>,
    /// By system.
    global_stores: Vec<Table<'a, Type>>,
    actions: BTreeMap<(&'a str, bool), usize>,
    /// The types of the payloads that each action is sent with.
    payloads: BTreeMap<usize, Vec<Vec<Type>>>,
    spaces: Table<'a, (usize, Vec<Type>)>,
    nodes: BTreeSet<&'a str>,
    areas: BTreeSet<&'a str>,
    coordinates: Table<'a, Vec<Type>>,
    edge_values: Table<'a, Vec<Type>>,
}

struct ConstantEntry<'a> {
    index: usize,
    written: &'a syntax::Expr,
    replacement: Option<&'a syntax::Expr>,
    is_started: bool,
    found: Option<Type>,
}

#[derive(Default)]
struct ComponentEntry<'a> {
    parameters: Vec<Type>,
    store: Table<'a, Type>,
    constant_attributes: BTreeSet<&'a str>,
    states: Table<'a, ()>,
}

/// The kind of place that code stands in, which decides what it may name and do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Context {
    Constant,
    Function,
    Nodes,
    Connections,
    Area,
    Store,
    /// A guard, a payload or a component's update.
    Action,
    OutputPredicate,
    InputPredicate,
    GlobalStore,
    Collective,
    Rate,
    /// A probability or a weight.
    Reception,
    Update,
    Measure,
}

#[derive(Clone)]
struct Scope<'a> {
    context: Context,
    /// None in an abstract process.
    component: Option<usize>,
    system: Option<usize>,
    locals: Vec<(&'a str, Type)>,
    parameters: usize,
    result: Type,
    /// Inside an aggregate: the prototype that it examines, if it names one.
    examined: Option<Option<usize>>,
    /// In the argument for a `process` parameter: the prototype whose states it can name.
    states_of: Option<usize>,
}

impl Scope<'_> {
    fn new(context: Context) -> Self {
        let (locals, result) = (Vec::new(), Type::Real);
        Self { context, component: None, system: None, locals, parameters: 0, result, examined: None, states_of: None }
    }
}

pub fn specification<'a>(
    declarations: &'a [Declaration],
    replacements: &'a [(&'a str, syntax::Expr)],
    lint: bool,
    diagnostics: &'a mut Diagnostics,
) -> Specification {
    let mut checker = Checker {
        out: Specification { attributes: vec!["loc".into()], ..Specification::default() },
        diagnostics,
        lint,
        depth: 0,
        symbols: Table::new(),
        types: Table::new(),
        records: Table::new(),
        members: Table::new(),
        constants: Table::new(),
        functions: Table::new(),
        measures: Table::new(),
        prototypes: Table::new(),
        components: Vec::new(),
        abstract_states: Table::new(),
        attributes: Table::from([("loc", super::tree::LOC)]),
        attribute_types: Table::new(),
        globals: Table::new(),
        global_stores: Vec::new(),
        actions: BTreeMap::new(),
        payloads: BTreeMap::new(),
        spaces: Table::new(),
        nodes: BTreeSet::new(),
        areas: BTreeSet::new(),
        coordinates: Table::new(),
        edge_values: Table::new(),
    };
    checker.declarations(declarations, replacements);
    restrictions::mark_changed_parameters(&mut checker.out);
    restrictions::refuse_random_values(&checker.out, checker.diagnostics);
    checker.out
}

fn expr(term: Term, span: Span) -> Expr {
    Expr { term, span }
}

/// The number of a name among `names`, to which it is added if it is new.
fn numbered<'a>(table: &mut Table<'a, usize>, names: &mut Vec<Arc<str>>, name: &'a str) -> usize {
    *table.entry(name).or_insert_with(|| {
        names.push(name.into());
        names.len() - 1
    })
}

impl<'a> Checker<'a> {
    fn symbol(&mut self, name: &'a str) -> Symbol {
        *self.symbols.entry(name).or_insert_with(|| {
            self.out.symbols.push(name.into());
            Symbol(self.out.symbols.len() as u32 - 1)
        })
    }

    /// Reports an error, and gives an expression that causes no further ones.
    fn refuse(&mut self, error: Diagnostic) -> Typed {
        let span = error.span().unwrap_or_default();
        self.diagnostics.push(error);
        (expr(Term::None, span), Type::Unknown)
    }

    fn error(&mut self, span: Span, message: impl Into<String>, note: impl Into<String>) -> Typed {
        self.refuse(Diagnostic::error(message).at(span, note))
    }

    fn unknown<S: AsRef<str>>(&mut self, what: &str, name: &syntax::Name, known: impl IntoIterator<Item = S>) -> Typed {
        let error = Diagnostic::error(format!("unknown {what} `{}`", name.text)).at(name.span, "this is not declared");
        self.refuse(match crate::foreign::carma_name(what, &name.text) {
            Some(ours) => error.help(format!("that is from CARMA's early versions or from Java; write `{ours}`")),
            None => error.suggest(&name.text, known),
        })
    }

    /// A warning that only `lint` gives.
    fn trap(&mut self, span: Span, message: impl Into<String>, note: impl Into<String>) {
        if self.lint {
            self.diagnostics.push(Diagnostic::warning(message).at(span, note));
        }
    }

    fn refuse_repeats(&mut self, what: &str, names: impl IntoIterator<Item = &'a syntax::Name>) {
        let mut first = Table::new();
        for name in names {
            if let Some(earlier) = first.insert(&name.text, name.span) {
                let error = Diagnostic::error(format!("the {what} `{}` is declared twice", name.text));
                self.refuse(error.at(name.span, "declared again here").at(earlier, "declared here"));
            }
        }
    }
}

fn keys<'a, T>(table: &Table<'a, T>) -> Vec<&'a str> {
    table.keys().copied().collect()
}
