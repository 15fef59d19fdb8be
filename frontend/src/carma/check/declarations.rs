//! The order in which declarations are checked, and those of types, constants, functions and measures.

use abccheck_source::{Diagnostic, Span};

use super::{Checker, ConstantEntry, Context, Scope, Typed, expr, keys};
use crate::carma::Type;
use crate::carma::syntax::{self, Container, Declaration, Name, Parameter, TypeName};
use crate::carma::tree::{Argument, Constant, Function, Measure, Record, Term};

/// The declarations of one kind.
macro_rules! all {
    ($declarations:expr, $pattern:pat => $value:expr) => {
        $declarations.iter().filter_map(|d| if let $pattern = d { Some($value) } else { None }).collect::<Vec<_>>()
    };
}

impl<'a> Checker<'a> {
    /// Declarations may come in any order, so each pass finds the types that the later ones need.
    pub(super) fn declarations(&mut self, all: &'a [Declaration], replacements: &'a [(&'a str, syntax::Expr)]) {
        let constants = all!(all, Declaration::Constant(name, value) => (name, value));
        let functions = all!(all, Declaration::Function(function) => function);
        let measures = all!(all, Declaration::Measure(measure) => measure);
        let components = all!(all, Declaration::Component(component) => component);
        let shared: Vec<_> = all!(all, Declaration::Abstract(states) => states).into_iter().flatten().collect();
        let collectives = all!(all, Declaration::Collective(name, body) => (name, body));
        let spaces = all!(all, Declaration::Space(space) => space);
        let systems = all!(all, Declaration::System(system) => system);
        self.refuse_repeats("type", all!(all, Declaration::Enum(name, _) | Declaration::Record(name, _) => name));
        self.refuse_repeats("constant", constants.iter().map(|constant| constant.0));
        self.refuse_repeats("function", functions.iter().map(|function| &function.name));
        self.refuse_repeats("measure", measures.iter().map(|measure| &measure.name));
        self.refuse_repeats("component", components.iter().map(|component| &component.name));
        self.refuse_repeats("collective", collectives.iter().map(|collective| collective.0));
        self.refuse_repeats("space", spaces.iter().map(|space| &space.name));
        self.refuse_repeats("system", systems.iter().map(|system| &system.name));

        self.declare_types(all);
        self.declare_constants(&constants, replacements);
        let results: Vec<_> = functions.iter().map(|function| self.declare_function(function)).collect();
        measures.iter().for_each(|measure| self.declare_measure(measure));
        self.check_spaces(&spaces);
        constants.iter().for_each(|(name, _)| _ = self.constant(name));
        self.declare_components(&components, &shared);
        systems.iter().for_each(|system| self.declare_system(system));
        for (index, (function, result)) in functions.iter().zip(results).enumerate() {
            let mut scope = Scope { result, ..self.with_parameters(Context::Function, &function.parameters) };
            self.out.functions[index].body = self.block(&function.body, &mut scope);
        }
        self.check_behaviours(&components, &shared);
        measures.iter().enumerate().for_each(|(index, measure)| self.check_measure(index, measure));
        self.check_systems(&systems, &collectives);
    }

    fn declare_types(&mut self, all: &'a [Declaration]) {
        let basic = [Type::Bool, Type::Int, Type::Real, Type::Process, Type::Location];
        self.types.extend(["bool", "int", "real", "process", "location"].into_iter().zip(basic));
        for (name, members) in all!(all, Declaration::Enum(name, members) => (name, members)) {
            let declared = Type::Enum(name.text.as_str().into());
            self.refuse_repeats("member", members);
            for member in members {
                let symbol = self.symbol(&member.text);
                self.out.members.push(symbol);
                self.members
                    .entry(&member.text)
                    .and_modify(|shared| *shared = Type::Unknown)
                    .or_insert(declared.clone());
            }
            self.types.insert(&name.text, declared);
        }
        let records = all!(all, Declaration::Record(name, fields) => (name, fields));
        for (index, (name, _)) in records.iter().enumerate() {
            self.types.insert(&name.text, Type::Record(name.text.as_str().into()));
            self.records.insert(&name.text, index);
        }
        for (name, fields) in records {
            self.refuse_repeats("field", fields.iter().map(|(_, name)| name));
            let fields = fields.iter().map(|(of, name)| (self.symbol(&name.text), self.named_type(of))).collect();
            self.out.records.push(Record { name: name.text.as_str().into(), fields });
        }
    }

    pub(super) fn named_type(&mut self, name: &TypeName) -> Type {
        let element = self.types.get(name.element.text.as_str()).cloned();
        let element = element.unwrap_or_else(|| self.unknown("type", &name.element, keys(&self.types)).1);
        name.containers
            .iter()
            .fold(element, |element, &container| self.container(container, element, name.element.span))
    }

    pub(super) fn container(&mut self, container: Container, element: Type, span: Span) -> Type {
        if container == Container::List {
            return Type::List(element.into());
        }
        if let Type::Record(_) = element {
            self.trap(span, "a set of records compares them by their fields", "the plug-in keeps equal records apart");
        }
        Type::Set(element.into())
    }

    pub(super) fn with_parameters(&mut self, context: Context, parameters: &'a [Parameter]) -> Scope<'a> {
        self.refuse_repeats("parameter", parameters.iter().map(|(_, name)| name));
        let locals = parameters.iter().map(|(of, name)| (name.text.as_str(), self.named_type(of))).collect();
        Scope { locals, parameters: parameters.len(), ..Scope::new(context) }
    }

    fn declare_constants(&mut self, all: &[(&'a Name, &'a syntax::Expr)], replacements: &'a [(&'a str, syntax::Expr)]) {
        for (index, &(name, written)) in all.iter().enumerate() {
            let entry = ConstantEntry { index, written, replacement: None, is_started: false, found: None };
            self.constants.insert(&name.text, entry);
            self.out.constants.push(Constant { name: name.text.as_str().into(), value: expr(Term::None, name.span) });
        }
        for (name, value) in replacements {
            if let Some(entry) = self.constants.get_mut(name) {
                entry.replacement = Some(value);
            } else {
                let error = Diagnostic::error(format!("the model has no constant `{name}`"));
                self.refuse(error.suggest(name, keys(&self.constants)));
            }
        }
    }

    /// A constant's definition is checked when its type is first needed.
    pub(super) fn constant(&mut self, name: &'a Name) -> Option<Typed> {
        let entry = self.constants.get_mut(name.text.as_str())?;
        let (index, written, replacement) = (entry.index, entry.written, entry.replacement);
        let reference = expr(Term::Constant(index), name.span);
        if let Some(found) = &entry.found {
            return Some((reference, found.clone()));
        }
        if std::mem::replace(&mut entry.is_started, true) {
            return Some(self.error(name.span, format!("the constant `{}` depends on itself", name.text), "used here"));
        }
        let mut scope = Scope::new(Context::Constant);
        let (mut value, mut found) = self.expression(written, &mut scope);
        if let Some(replacement) = replacement {
            // A rate is often written as an integer, so a real may replace one.
            let given = self.expression(replacement, &mut scope);
            found = found.join(&given.1).unwrap_or(found);
            value = self.convert(given, &found);
        }
        self.out.constants[index].value = value;
        self.constants.get_mut(name.text.as_str())?.found = Some(found.clone());
        Some((reference, found))
    }

    fn declare_function(&mut self, function: &'a syntax::Function) -> Type {
        let result = self.named_type(&function.result);
        let parameters: Vec<_> = function.parameters.iter().map(|(of, _)| self.named_type(of)).collect();
        self.functions.insert(&function.name.text, (self.out.functions.len(), result.clone()));
        self.out.functions.push(Function {
            name: function.name.text.as_str().into(),
            span: function.name.span,
            changes: vec![false; parameters.len()],
            parameters,
            body: Vec::new(),
        });
        result
    }

    fn declare_measure(&mut self, measure: &'a syntax::Measure) {
        let typed = measure.parameters.iter().map(|(of, name)| (name, self.named_type(of)));
        let ranged = measure.ranges.iter().map(|(name, _)| (name, Type::Int));
        let parameters = ranged.chain(typed).map(|(name, of)| (name.text.as_str().into(), of)).collect();
        self.measures.insert(&measure.name.text, self.out.measures.len());
        let (name, value) = (measure.name.text.as_str().into(), expr(Term::None, measure.name.span));
        self.out.measures.push(Measure { name, parameters, ranges: Vec::new(), value });
    }

    fn check_measure(&mut self, index: usize, measure: &'a syntax::Measure) {
        if !measure.parameters.is_empty() && !measure.ranges.is_empty() {
            self.error(measure.name.span, "a measure has either typed parameters or ranges", "this has both");
        }
        let mut scope = self.with_parameters(Context::Measure, &measure.parameters);
        scope.locals.extend(measure.ranges.iter().map(|(name, _)| (name.text.as_str(), Type::Int)));
        let range =
            |(_, range): &'a (Name, syntax::Expr)| self.argument(range, &Type::Int, &mut Scope::new(Context::Constant));
        let ranges: Vec<Argument> = measure.ranges.iter().map(range).collect();
        let value = match self.expression(&measure.value, &mut scope) {
            (condition, Type::Bool) => {
                let span = condition.span;
                expr(
                    Term::Conditional(Box::new([condition, expr(Term::Real(1.0), span), expr(Term::Real(0.0), span)])),
                    span,
                )
            }
            number => self.convert(number, &Type::Real),
        };
        (self.out.measures[index].ranges, self.out.measures[index].value) = (ranges, value);
    }
}
