//! The attributes of each type, and the warnings about a type as a whole.

use abccheck_source::{Diagnostic, Diagnostics};
use hashbrown::{HashMap, HashSet};

use super::{Checked, counted, distinct};
use crate::abc::tree::{
    Action, Component, Direction, Expr, ExprKind, Instances, Name, Operator, ProcessKind, Reference, Relation,
};

type Instance<'a> = (&'a Name, &'a Name, &'a [(Name, Expr)]);

/// The name, type and values of every instance declaration, in loops too.
pub(super) fn each_instance(instances: &[Instances]) -> Vec<Instance<'_>> {
    let mut found = Vec::new();
    for instances in instances {
        match instances {
            Instances::One { name, component, values, .. } => found.push((name, component, &values[..])),
            Instances::Loop { body, .. } => found.extend(each_instance(body)),
        }
    }
    found
}

/// Settles each type's attributes: repeats go, and those that only an instance names are added.
pub(super) fn complete(model: &mut Checked, diagnostics: &mut Diagnostics) {
    for component in &mut model.components {
        for list in [&mut component.attributes, &mut component.observables] {
            let mut seen = HashSet::new();
            for name in list.extract_if(.., |name| !seen.insert(name.text.clone())) {
                diagnostics.push(
                    Diagnostic::warning(format!("`{}` is declared twice", name.text))
                        .at(name.span, "this one is ignored"),
                );
            }
        }
    }
    model.kinds = model.components.iter().enumerate().rev().map(|(kind, it)| (it.name.text.clone(), kind)).collect();
    for (_, kind, values) in each_instance(&model.instances) {
        distinct(values.iter().map(|(name, _)| name), diagnostics);
        let Some(component) = model.kinds.get(&kind.text).map(|&kind| &mut model.components[kind]) else {
            let error =
                Diagnostic::error(format!("there is no component type `{}`", kind.text)).at(kind.span, "unknown type");
            diagnostics.push(error.suggest(&kind.text, model.components.iter().map(|component| &component.name.text)));
            continue;
        };
        for (name, _) in values {
            if component.attribute(&name.text).is_none() {
                let warning =
                    Diagnostic::warning(format!("`{}` does not declare the attribute `{}`", kind.text, name.text));
                diagnostics.push(
                    warning.at(name.span, "it is added").help("declare it under `attributes:`, or correct the name"),
                );
                component.attributes.push(name.clone());
            }
        }
    }
    let mut seen = HashSet::new();
    for component in &model.components {
        for name in component.observables.iter().chain(component.interface.iter().flatten()) {
            if component.attribute(&name.text).is_none() {
                diagnostics.push(no_attribute(component, name));
            }
        }
        model
            .attribute_names
            .extend(component.attributes.iter().map(|name| name.text.clone()).filter(|name| seen.insert(name.clone())));
    }
}

pub(super) fn no_attribute(component: &Component, name: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` has no attribute `{}`", component.name.text, name.text))
        .at(name.span, "unknown attribute")
        .suggest(&name.text, component.attributes.iter().map(|attribute| &attribute.text))
}

/// Chooses the default values, and warns about them and about inputs that can never fire.
pub(super) fn warn(model: &mut Checked, diagnostics: &mut Diagnostics) {
    let mut by_kind: HashMap<&str, Vec<Instance<'_>>> = HashMap::new();
    for instance in each_instance(&model.instances) {
        by_kind.entry(&instance.1.text).or_default().push(instance);
    }
    for component in &mut model.components {
        component.starts_empty = used_as_vectors(component, &model.attribute_names);
        for (attribute, &empty) in component.attributes.iter().zip(&component.starts_empty) {
            let lacks = |(.., values): &&Instance<'_>| values.iter().all(|(name, _)| name.text != attribute.text);
            if let Some((instance, ..)) = by_kind.get(&*component.name.text).into_iter().flatten().find(lacks) {
                let start = if empty { "[]" } else { "0" };
                let warning =
                    Diagnostic::warning(format!("`{}` has no initial value, so it starts as {start}", attribute.text));
                diagnostics.push(
                    warning.at(instance.span, "not given here").help(format!("write `{} -> {start}`", attribute.text)),
                );
            }
        }
    }
    let messages = model.components.iter().flat_map(Component::actions).filter_map(|action| match &action.direction {
        Direction::Output(message) if !matches!(action.predicate.kind, ExprKind::Bool(false)) => Some(&message[..]),
        _ => None,
    });
    let messages: Vec<&[Expr]> = messages.collect();
    for component in &model.components {
        for action in component.actions() {
            unmatched_input(component, action, &messages).into_iter().for_each(|warning| diagnostics.push(warning));
        }
    }
}

fn used_as_vectors(component: &Component, attribute_names: &[std::sync::Arc<str>]) -> Vec<bool> {
    use Operator::{Compare, Difference, Head, Index, Length, Tail, Union};
    let mut vectors = Vec::new();
    component.walk(&mut |process| {
        if let ProcessKind::Prefix(action) = &process.kind {
            let indexed = action.updates.iter().filter(|update| !update.indices.is_empty());
            vectors.extend(indexed.map(|update| component.attribute(&update.attribute.text)));
        }
        for expr in process.expressions() {
            expr.walk(&mut |expr| {
                let operands = match expr.kind {
                    ExprKind::Apply(Length | Index | Head | Tail) => &expr.operands[..1],
                    ExprKind::Apply(Union | Difference) => &expr.operands[..],
                    ExprKind::Apply(Compare(Relation::In | Relation::NotIn)) => &expr.operands[1..],
                    _ => &[],
                };
                vectors.extend(operands.iter().map(|operand| match operand.kind {
                    ExprKind::Refers(Reference::Own(attribute)) => Some(attribute),
                    ExprKind::Refers(Reference::Partner(name)) => component.attribute(&attribute_names[name]),
                    _ => None,
                }));
            });
        }
    });
    let mut used = vec![false; component.attributes.len()];
    vectors.into_iter().flatten().for_each(|attribute| used[attribute] = true);
    used
}

/// An input is hopeless if every message has another length, or another literal where the predicate demands one.
fn unmatched_input(component: &Component, action: &Action, messages: &[&[Expr]]) -> Option<Diagnostic> {
    let Direction::Input(variables) = &action.direction else { return None };
    let mut demands = Vec::new();
    for conjunct in action.predicate.conjuncts() {
        if let (ExprKind::Apply(Operator::Compare(Relation::Equal)), [a, b]) = (&conjunct.kind, &conjunct.operands[..])
        {
            for (variable, value) in [(a, b), (b, a)] {
                if let ExprKind::Refers(Reference::Variable(variable)) = variable.kind {
                    let field = variables.iter().position(|name| name.text == component.variables[variable]);
                    demands.extend(field.zip(literal(value)));
                }
            }
        }
    }
    let meets = |message: &[Expr]| {
        demands.iter().all(|(field, wanted)| {
            message.get(*field).is_some_and(|sent| literal(sent).is_none_or(|sent| sent == *wanted))
        })
    };
    if messages.iter().any(|message| message.len() == variables.len() && meets(message)) {
        return None;
    }
    let warning = Diagnostic::warning("no output can match this input").at(action.span, "it never receives anything");
    Some(match (messages.iter().find(|message| meets(message)), demands.first()) {
        (None, Some((field, wanted))) => {
            warning.suggest(wanted, messages.iter().filter_map(|message| literal(message.get(*field)?)))
        }
        (Some(message), Some(_)) => warning.help(format!(
            "it takes {}, but the message that it asks for has {}",
            counted(variables.len(), "value"),
            message.len()
        )),
        (_, None) => warning.help(format!("no message has {}", counted(variables.len(), "value"))),
    })
}

fn literal(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Int(number) => Some(number.to_string()),
        ExprKind::Bool(truth) => Some(truth.to_string()),
        ExprKind::Atom(atom) => Some(format!("'{atom}'")),
        _ => None,
    }
}
