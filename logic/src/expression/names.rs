//! What the names in an expression stand for.

use std::sync::Arc;

use abccheck_lts::{Group, Query, Value};
use abccheck_source::{Diagnostic, Fault, Span};
use hashbrown::{HashMap, HashSet};

use super::operators::Unary;
use super::{Expression, Operation};
use crate::parser::Parser;

type Parsed = Result<Expression, Fault>;

fn lookup<'a, T>(entries: &'a [(Arc<str>, T)], name: &str) -> Option<&'a T> {
    entries.iter().find(|(known, _)| **known == *name).map(|(_, entry)| entry)
}

impl<'a> Parser<'a> {
    pub(crate) fn instances(&self) -> impl Iterator<Item = &'a Arc<str>> + use<'a> {
        self.vocabulary.groups.iter().flat_map(|group| &group.instances)
    }

    pub(crate) fn group_of(&self, instance: &str) -> Option<&'a Group> {
        self.vocabulary.groups.iter().find(|group| group.instances.iter().any(|known| **known == *instance))
    }

    /// The model's own copy of an atom or an instance, which compares faster than another.
    pub(crate) fn known_atom(&self, name: &str) -> Option<Value> {
        self.vocabulary.atoms.iter().chain(self.instances()).find(|known| ***known == *name).cloned().map(Value::Atom)
    }

    /// Every name that can start an expression.
    pub(crate) fn value_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let vocabulary = self.vocabulary;
        (vocabulary.measures.iter().map(|measure| &measure.name))
            .chain(vocabulary.constants.iter().map(|(name, _)| name))
            .chain(vocabulary.inputs.iter().map(|(name, _)| name))
            .chain(vocabulary.functions.iter().map(|(name, _)| name))
            .chain(vocabulary.groups.iter().map(|group| &group.name))
            .chain(&vocabulary.atoms)
            .chain(self.instances())
            .map(|name| &**name)
    }

    /// Whether the model gives a meaning to a word, which may then be no operator.
    pub fn is_model_name(&self, name: &str) -> bool {
        self.value_names().any(|known| known == name) || self.is_state_label(name)
    }

    pub(super) fn refuse(&mut self, error: Diagnostic, start: Span) -> Expression {
        self.report(error);
        Expression::invalid(self.tokens.since(start))
    }

    pub(super) fn atom(&mut self, name: &str, span: Span) -> Expression {
        self.known_atom(name).map(|atom| Expression::literal(atom, span)).unwrap_or_else(|| {
            let error = Diagnostic::error(format!("the model has no atom `{name}`")).at(span, "unknown");
            self.refuse(error.suggest(name, self.vocabulary.atoms.iter().chain(self.instances())), span)
        })
    }

    fn arguments(&mut self) -> Result<Vec<Expression>, Fault> {
        if self.tokens.eat("(") { self.separated(")", Self::argument) } else { Ok(Vec::new()) }
    }

    fn index(&mut self) -> Result<Vec<Expression>, Fault> {
        self.tokens.expect("[")?;
        let index = self.argument()?;
        self.tokens.expect("]")?;
        Ok(vec![index])
    }

    /// Asks the model now if the operands are constants, so that a wrong one is refused before any search.
    fn observed(&mut self, operation: Operation, operands: Vec<Expression>, start: Span) -> Parsed {
        let constants: Option<Vec<Value>> = operands.iter().map(|operand| operand.constant().cloned()).collect();
        let mut built = self.build(operation, operands, start)?;
        let Some(arguments) = &constants else { return Ok(built) };
        let resolved = match &mut built.operation {
            Operation::Measure(name, known) => {
                self.model.observable(Query::Measure { name, arguments }).map(|what| *known = Some(what))
            }
            Operation::Input(name) => (self.model.observable(Query::Input { name, index: arguments.first() }))
                .map(|what| built.operation = Operation::Observe(what)),
            _ => Ok(()),
        };
        Ok(match resolved {
            Ok(()) => built,
            Err(fault) => self.refuse(fault.at(built.span, "here"), start),
        })
    }

    /// The expression that starts with a word, which has been taken.
    pub(super) fn name(&mut self, name: &'a str, span: Span) -> Parsed {
        if let Some(time) = self.recall(name, span)? {
            return self.build(Operation::Observe(time), Vec::new(), span);
        }
        let vocabulary = self.vocabulary;
        let is_call = self.tokens.at("(");
        let constant = lookup(&vocabulary.constants, name);
        let measure = vocabulary.measures.iter().find(|measure| *measure.name == *name);
        let literal = |value| Ok(Expression::literal(value, span));
        if let Some(truth) = ["false", "true", "ff", "tt"].iter().position(|word| *word == name) {
            return literal(Value::Bool(truth % 2 == 1));
        }
        if let Some(measure) = measure.filter(|_| !(self.prefers_constants && constant.is_some())) {
            let arguments = if measure.parameters.is_empty() && !is_call { Vec::new() } else { self.arguments()? };
            return self.observed(Operation::Measure(measure.name.clone(), None), arguments, span);
        }
        let value = constant.cloned().or_else(|| self.known_atom(name));
        if let Some(&arity) = lookup(&vocabulary.functions, name).filter(|_| is_call || value.is_none()) {
            let arguments = self.arguments()?;
            if arguments.len() == arity {
                return self.build(Operation::Call(name.into()), arguments, span);
            }
            let plural = if arity == 1 { "" } else { "s" };
            let error = Diagnostic::error(format!("`{name}` takes {arity} argument{plural}, not {}", arguments.len()));
            return Ok(self.refuse(error.at(self.tokens.since(span), "in this call"), span));
        }
        if let Some(&is_family) = lookup(&vocabulary.inputs, name) {
            let index = if is_family { self.index()? } else { Vec::new() };
            return self.observed(Operation::Input(name.into()), index, span);
        }
        if is_call && matches!(name, "min" | "max" | "abs") {
            let mut arguments = self.arguments()?;
            if arguments.len() != 1 {
                arguments = vec![self.build(Operation::Vector, arguments, span)?];
            }
            return self.build(Operation::Unary(Unary::selector(name).unwrap_or(Unary::Absolute)), arguments, span);
        }
        if self.tokens.at("[") && constant.is_none() {
            let numbered = |rest: &str| rest.parse::<i64>().is_ok();
            let family: HashSet<_> =
                self.instances().filter(|known| known.strip_prefix(name).is_some_and(numbered)).cloned().collect();
            if !family.is_empty() {
                let index = self.index()?;
                return self.build(Operation::Instance(name.into(), family.into()), index, span);
            }
        }
        let group = vocabulary.groups.iter().find(|group| *group.name == *name);
        let instances = group.map(|group| group.instances.iter().cloned().map(Value::Atom).collect());
        // An atom may be spelt like a type, but only the type is of use after `in`.
        let is_domain = self.tokens.is(0, &[":", ","]) && constant.is_none();
        match (if is_domain { instances.or(value) } else { value.or(instances) }, self.variable(name)) {
            (Some(value), _) => literal(value),
            (None, Some(slot)) => self.build(Operation::Variable(slot), Vec::new(), span),
            (None, None) => self.unknown_name(name, span),
        }
    }

    fn unknown_name(&mut self, name: &str, span: Span) -> Parsed {
        let unknown = |what: &str| Diagnostic::error(format!("the model has no {what} `{name}`")).at(span, "unknown");
        let owner =
            (self.vocabulary.groups.iter().filter(|group| group.attributes.iter().any(|known| **known == *name)))
                .find_map(|group| group.instances.first());
        let error = if self.tokens.eat(".") {
            // A model may have owners that are no instances, such as its global store.
            let (attribute, _) = self.tokens.word("an attribute")?;
            match self.model.observable(Query::Attribute { owner: name, name: attribute }) {
                Ok(what) => return self.build(Operation::Observe(what), Vec::new(), span),
                Err(fault) if self.instances().next().is_none() => fault.at(self.tokens.since(span), "here"),
                Err(_) => unknown("instance").suggest(name, self.instances()),
            }
        } else if let Some(owner) = owner {
            Diagnostic::error(format!("the attribute `{name}` needs an owner"))
                .at(span, "whose?")
                .help(format!("name an instance, as in `{owner}.{name}`"))
        } else if self.is_state_label(name) {
            Diagnostic::error(format!("`{name}` is a state label, and has no value"))
                .at(span, "a value is needed here")
                .help("a label is a formula by itself; to compare an attribute, write `Instance.attribute`")
        } else {
            let has_measures = !self.vocabulary.measures.is_empty();
            unknown(if has_measures { "measure, constant or atom" } else { "atom, instance or constant" })
                .suggest(name, self.value_names())
        };
        self.tokens.skip_bracket("(");
        Ok(self.refuse(error, span))
    }

    /// `owner.name`, from just after the dot.
    pub(super) fn selection(&mut self, owner: Expression, start: Span) -> Parsed {
        let (name, span) = self.tokens.word("an attribute")?;
        let on_vector = Unary::selector(name);
        if let Operation::Invalid = owner.operation {
            return Ok(owner);
        }
        if let Some(Value::Atom(instance)) = owner.constant() {
            let group = self.group_of(instance);
            let error = match (self.model.observable(Query::Attribute { owner: instance, name }), group) {
                (Ok(what), _) => return self.build(Operation::Observe(what), Vec::new(), start),
                (Err(_), Some(group)) => Diagnostic::error(format!("`{instance}` has no attribute `{name}`"))
                    .at(span, "unknown")
                    .suggest(name, &group.attributes),
                (Err(fault), None) => fault.at(self.tokens.since(start), "here"),
            };
            return Ok(self.refuse(error, start));
        }
        let groups = self.vocabulary.groups.iter();
        let may_be_instance = owner.constant().is_none() && (on_vector.is_none() || owner.may_be_instance());
        let owners: HashMap<_, _> = (groups
            .clone()
            .filter(|group| may_be_instance && group.attributes.iter().any(|known| **known == *name)))
        .flat_map(|group| &group.instances)
        .filter_map(|owner| Some((owner.clone(), self.model.observable(Query::Attribute { owner, name }).ok()?)))
        .collect();
        match on_vector {
            Some(selector) if owners.is_empty() => self.build(Operation::Unary(selector), vec![owner], start),
            None if owners.is_empty() => {
                let error = Diagnostic::error(format!("no instance has an attribute `{name}`")).at(span, "unknown");
                Ok(self.refuse(error.suggest(name, groups.flat_map(|group| &group.attributes)), start))
            }
            _ => {
                let attribute = Operation::Attribute { name: name.into(), owners: owners.into(), on_vector };
                self.build(attribute, vec![owner], start)
            }
        }
    }
}

impl Expression {
    fn may_be_instance(&self) -> bool {
        matches!(self.operation, Operation::Variable(_) | Operation::Instance(..))
    }
}
