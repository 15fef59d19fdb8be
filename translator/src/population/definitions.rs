//! Parameters, rates and measures. Each may use the others, in any order but not in a circle.

use std::sync::Arc;

use abccheck_frontend::population::{Definition, Dialect, parse_declarations, parse_expression};
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Diagnostics, limits};
use hashbrown::HashMap;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Operand, Scope, Term};
use crate::Request;

/// Defines the parameters or rates, with the request's values in place of the model's, and gives them for formulas.
/// The measures of the property files join the model's.
pub(crate) fn constants(
    mut definitions: Vec<Definition>,
    measures: &mut Vec<Definition>,
    dialect: Dialect,
    request: &Request,
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<(Arc<str>, Value)>> {
    let noun = if dialect == Dialect::Pepa { "rate" } else { "parameter" };
    for source in &request.declarations {
        let declared = parse_declarations(source, dialect, diagnostics).unwrap_or_default();
        definitions.extend(declared.parameters);
        measures.extend(declared.measures);
    }
    for setting in &request.constants {
        let value = parse_expression(&setting.value, dialect, diagnostics);
        match definitions.iter_mut().find(|definition| definition.name.text == setting.name) {
            Some(definition) => definition.value = value?,
            None => diagnostics.push(
                Diagnostic::error(format!("the model has no {noun} `{}`", setting.name))
                    .suggest(&setting.name, definitions.iter().map(|definition| &definition.name.text)),
            ),
        }
    }
    for setting in &request.inputs {
        let error = Diagnostic::error(format!("the model has no input `{}`", setting.name));
        diagnostics.push(error.help(format!("set a {noun} with `--const`")));
    }
    if let Some(system) = &request.system {
        diagnostics
            .push(Diagnostic::error(format!("the model has no system `{system}`: only CARMA names its systems")));
    }
    define(&definitions, noun, scope, diagnostics)?;
    let mut room = limits::VECTOR_LENGTH;
    let named = definitions.iter().map(|definition| definition.name.text.as_str());
    Some(named.filter_map(|name| Some((name.into(), value(&scope.defined[name], &mut room)?))).collect())
}

/// Vectors share their parts, so there is a bound on how much of them is spelt out.
fn value(operand: &Operand, room: &mut usize) -> Option<Value> {
    match operand {
        Operand::Number(term) => term.constant().map(Value::Real),
        Operand::Passive(_) => None,
        Operand::Vector(items, _) => {
            *room = room.checked_sub(items.len())?;
            items.iter().map(|item| value(item, room)).collect()
        }
    }
}

/// Every measure: the population of each state's name, then those that the model and its property files declare.
pub(crate) fn measures(
    declared: Vec<Definition>,
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<(String, Term)>> {
    for name in declared.iter().map(|definition| &definition.name) {
        if scope.census.family(&name.text).is_some() || scope.defined.contains_key(&name.text) {
            let error = Diagnostic::error(format!("the model already has the name `{}`", name.text));
            diagnostics.push(error.at(name.span, "give this measure another"));
        }
    }
    define(&declared, "measure", scope, diagnostics)?;
    let counted = |places: &[u32]| Term::sum(places.iter().copied().map(Term::Count));
    let mut all: Vec<_> = scope.census.families.iter().map(|f| (f.name.clone(), counted(&f.places))).collect();
    for Definition { name, value } in declared {
        match scope.defined.remove(&name.text) {
            Some(Operand::Number(term)) => all.push((name.text, term)),
            _ => diagnostics.push(Diagnostic::error("a measure must be a number").at(value.span, "this is not")),
        }
    }
    (!diagnostics.has_errors()).then_some(all)
}

fn define(definitions: &[Definition], noun: &str, scope: &mut Scope, diagnostics: &mut Diagnostics) -> Option<()> {
    let mut positions = HashMap::new();
    let mut uses = DiGraph::<(), ()>::new();
    for Definition { name, .. } in definitions {
        let position = uses.add_node(());
        if let Some(first) = positions.insert(name.text.as_str(), position) {
            let error = Diagnostic::error(format!("the {noun} `{}` is defined twice", name.text));
            diagnostics.push(error.at(name.span, "again here").at(definitions[first.index()].name.span, "first here"));
        }
    }
    for (user, definition) in definitions.iter().enumerate() {
        for used in definition.value.names().filter_map(|name| positions.get(name)) {
            uses.add_edge(*used, NodeIndex::new(user), ());
        }
    }
    let circular = |cycle: petgraph::algo::Cycle<NodeIndex>| {
        let name = &definitions[cycle.node_id().index()].name;
        Diagnostic::error(format!("the {noun} `{}` is defined in terms of itself", name.text))
            .at(name.span, "here")
            .into()
    };
    // What uses a faulty definition is passed over, since its errors would only be echoes.
    let mut faulty = vec![false; definitions.len()];
    for position in diagnostics.keep(toposort(&uses, None).map_err(circular))? {
        let Definition { name, value } = &definitions[position.index()];
        let is_echo = uses.neighbors_directed(position, petgraph::Incoming).any(|used| faulty[used.index()]);
        let operand = (!is_echo && !scope.is_exhausted()).then(|| match scope.operand(value)? {
            Operand::Number(term) if term.depth() > limits::TREE_NESTING => {
                Err(limits::exceeded(value.span, "the nesting of this expression", limits::TREE_NESTING).into())
            }
            Operand::Number(Term::Constant(_)) => scope.number(value).map(Operand::real),
            operand => Ok(operand),
        });
        match operand.and_then(|operand| diagnostics.keep(operand)) {
            Some(operand) => drop(scope.defined.insert(name.text.clone(), operand)),
            None => faulty[position.index()] = true,
        }
    }
    (!faulty.contains(&true)).then_some(())
}
