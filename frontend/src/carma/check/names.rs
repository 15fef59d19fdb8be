//! What a bare name, or one after `my.`, `sender.`, `receiver.` or `global.`, stands for.

use std::f64::consts::{E, PI};

use abccheck_source::Span;

use super::{Checker, Context, Scope, Typed, expr, keys};
use crate::carma::Type;
use crate::carma::syntax::Name;
use crate::carma::tree::{Builtin, Role, Term};

impl Context {
    fn is_environment(self) -> bool {
        matches!(self, Self::Rate | Self::Reception | Self::Update)
    }

    pub(super) fn sees_collective(self) -> bool {
        self.is_environment() || self == Self::Measure
    }

    fn sees_globals(self) -> bool {
        self.sees_collective() || matches!(self, Self::GlobalStore | Self::Collective)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn name(&mut self, name: &'a Name, scope: &mut Scope<'a>) -> Typed {
        if let Some(found) = self.nearest(name, scope).or_else(|| self.declared(name, scope)) {
            return found;
        }
        // The plug-in wants `my.` in an aggregate, and a predicate's names declared in its own component as well.
        let foreign = match (scope.context, scope.examined) {
            (_, Some(examined)) => self.attribute(Role::Own, examined, name),
            (Context::OutputPredicate, _) => self.attribute(Role::Receiver, None, name),
            (Context::InputPredicate, _) => self.attribute(Role::Sender, None, name),
            _ => None,
        };
        foreign.or_else(|| self.predefined(name, scope)).unwrap_or_else(|| {
            let mut known: Vec<&str> = scope.locals.iter().map(|local| local.0).collect();
            known.extend(self.constants.keys().chain(self.members.keys()).chain(&self.nodes).chain(&self.areas));
            known.extend(scope.component.iter().flat_map(|&component| self.components[component].store.keys()));
            known.extend(scope.states_of.iter().flat_map(|&component| self.components[component].states.keys()));
            known.extend(self.globals.keys().filter(|_| scope.context.sees_globals()));
            self.unknown("name", name, known)
        })
    }

    /// A local, a state that is wanted, or an attribute of the store that bare names read here.
    fn nearest(&mut self, name: &'a Name, scope: &Scope<'a>) -> Option<Typed> {
        let text = name.text.as_str();
        let is_declared = scope.component.is_none_or(|component| self.components[component].store.contains_key(text));
        if scope.context == Context::Store && is_declared {
            return self.attribute(Role::Own, scope.component, name);
        }
        if let Some(local) = scope.locals.iter().rposition(|local| local.0 == text) {
            return Some((expr(Term::Local(local), name.span), scope.locals[local].1.clone()));
        }
        if scope.states_of.is_some_and(|component| self.has_state(Some(component), text)) {
            return Some((expr(Term::Symbol(self.symbol(text)), name.span), Type::Process));
        }
        match scope.context {
            Context::Action => self.attribute(Role::Own, scope.component, name),
            Context::OutputPredicate if is_declared => self.attribute(Role::Receiver, None, name),
            Context::InputPredicate if is_declared => self.attribute(Role::Sender, None, name),
            Context::Measure => None,
            context if context.sees_globals() => {
                let global = self.global(name, scope)?;
                let Some(examined) = scope.examined else { return Some(global) };
                self.attribute(Role::Own, examined, name).or_else(|| {
                    let note = format!("the plug-in looks for it in each component; write `global.{text}`");
                    self.trap(name.span, format!("`{text}` is read from the global store"), note);
                    Some(global)
                })
            }
            _ => None,
        }
    }

    fn declared(&mut self, name: &'a Name, scope: &mut Scope<'a>) -> Option<Typed> {
        let text = name.text.as_str();
        let (term, found) = if self.constants.contains_key(text) {
            return self.constant(name);
        } else if let Some(found) = self.members.get(text).cloned() {
            (Term::Symbol(self.symbol(text)), found)
        } else if self.nodes.contains(text) {
            (Term::Node(Some(self.symbol(text)), Vec::new()), Type::Location)
        } else if self.areas.contains(text) {
            (Term::Area(self.symbol(text)), Type::Set(Type::Location.into()))
        } else if self.measures.contains_key(text) && scope.context.sees_collective() {
            return Some(self.call(name, &[], name.span, scope));
        } else {
            return self.global(name, scope).filter(|_| scope.context == Context::Measure && scope.examined.is_none());
        };
        Some((expr(term, name.span), found))
    }

    fn predefined(&mut self, name: &Name, scope: &Scope<'a>) -> Option<Typed> {
        use Context::{Area, Connections, Constant, Function, Measure, Nodes};
        let (term, found) = match name.text.as_str() {
            "true" => (Term::Bool(true), Type::Bool),
            "false" => (Term::Bool(false), Type::Bool),
            "none" => (Term::None, Type::Unknown),
            "nil" if scope.states_of.is_some() => (Term::None, Type::Process),
            "loc" if scope.context == Context::Store => (Term::None, Type::Location),
            "PI" => (Term::Real(PI), Type::Real),
            "E" => (Term::Real(E), Type::Real),
            "MAXINT" => (Term::Int(i32::MAX), Type::Int),
            "MININT" => (Term::Int(i32::MIN), Type::Int),
            "MAXREAL" => (Term::Real(f64::MAX), Type::Real),
            "MINREAL" => (Term::Real(f64::from_bits(1)), Type::Real),
            "RND" => (Term::Builtin(Builtin::Rnd, Vec::new()), Type::Real),
            "locations" => (Term::Builtin(Builtin::Locations, Vec::new()), Type::Set(Type::Location.into())),
            "now" if scope.context == Function => {
                return Some(self.error(name.span, "a function cannot read `now`", "pass the time as an argument"));
            }
            "now" if matches!(scope.context, Constant | Nodes | Connections | Area | Measure) => {
                return Some(self.error(name.span, "`now` has no meaning here", "this must not change between events"));
            }
            "now" => (Term::Now, Type::Real),
            _ => return None,
        };
        Some((expr(term, name.span), found))
    }

    /// An attribute of one prototype, or of any.
    fn attribute(&self, role: Role, component: Option<usize>, name: &Name) -> Option<Typed> {
        let text = name.text.as_str();
        let found = component.map_or(&self.attribute_types, |only| &self.components[only].store).get(text).cloned();
        let found = found.or((text == "loc").then_some(Type::Location))?;
        Some((expr(Term::Attribute(role, *self.attributes.get(text)?), name.span), found))
    }

    fn global(&self, name: &Name, scope: &Scope<'a>) -> Option<Typed> {
        let stores = scope.system.map_or(&self.global_stores[..], |only| &self.global_stores[only..=only]);
        let found = Type::shared(stores.iter().filter_map(|store| store.get(name.text.as_str())))?;
        Some((expr(Term::Global(self.globals[name.text.as_str()]), name.span), found))
    }

    /// `owner.name`, if the owner is one of the four stores.
    pub(super) fn qualified(&mut self, owner: &Name, name: &'a Name, span: Span, scope: &Scope<'a>) -> Option<Typed> {
        if scope.locals.iter().any(|local| local.0 == owner.text) {
            return None;
        }
        let (role, component) = match (owner.text.as_str(), scope.context) {
            ("my", _) if scope.examined.is_some() => (Role::Own, scope.examined.flatten()),
            ("my", Context::Store | Context::Action) => (Role::Own, scope.component),
            ("my" | "sender", Context::OutputPredicate) => (Role::Sender, scope.component),
            ("my" | "receiver", Context::InputPredicate) => (Role::Receiver, scope.component),
            ("sender", Context::InputPredicate) => (Role::Sender, None),
            ("sender", context) if context.is_environment() => (Role::Sender, None),
            ("receiver", Context::Reception | Context::OutputPredicate) => (Role::Receiver, None),
            ("global", context) if context.sees_globals() => {
                let known =
                    scope.system.map_or_else(|| keys(&self.globals), |system| keys(&self.global_stores[system]));
                let found = self.global(name, scope).unwrap_or_else(|| self.unknown("global attribute", name, known));
                return Some((expr(found.0.term, span), found.1));
            }
            (word, _) => {
                let allowed = match word {
                    "my" => "components, and in `#{..}`, `min{..}`, `max{..}` and `avg{..}`",
                    "sender" => "predicates, and an environment's `prob`, `weight`, `rate` and `update`",
                    "receiver" => "predicates, and an environment's `prob` and `weight`",
                    "global" => "systems and measures",
                    _ => return None,
                };
                return Some(self.error(span, format!("`{word}` has no meaning here"), format!("it is for {allowed}")));
            }
        };
        // A count may test an attribute that its prototype lacks, which is then `none`.
        let found = self
            .attribute(role, component, name)
            .or_else(|| self.attribute(role, None, name).filter(|_| scope.examined.is_some()));
        let (found, of) = found.unwrap_or_else(|| {
            let known = component.map_or_else(|| keys(&self.attributes), |only| keys(&self.components[only].store));
            self.unknown("attribute", name, known)
        });
        Some((expr(found.term, span), of))
    }

    /// Whether a prototype, or without one an abstract process, can be in this state.
    pub(super) fn has_state(&self, component: Option<usize>, name: &str) -> bool {
        self.abstract_states.contains_key(name)
            || component.is_some_and(|c| self.components[c].states.contains_key(name))
    }
}
