//! Process calls: what each one names, where replication may stand, and recursion with no action.

use abccheck_source::{Diagnostic, Diagnostics};
use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::abc::tree::{Component, Process, ProcessKind};

/// Links every call to its definition. False if one has none, after which calls cannot be followed.
pub(super) fn link_calls(component: &mut Component, diagnostics: &mut Diagnostics) -> bool {
    let known: HashMap<_, _> = component
        .definitions
        .iter()
        .enumerate()
        .map(|(at, d)| (d.name.text.clone(), (at, d.parameters.len())))
        .collect();
    let mut linked = true;
    let mut waiting: Vec<&mut Process> =
        component.definitions.iter_mut().map(|d| &mut d.body).chain([&mut component.init]).collect();
    while let Some(process) = waiting.pop() {
        if let ProcessKind::Call { name, arguments, definition } = &mut process.kind {
            match known.get(&name.text) {
                Some(&(at, count)) if count == arguments.len() => *definition = at,
                found => {
                    linked = false;
                    diagnostics.push(match found {
                        Some((_, count)) => Diagnostic::error(format!("`{}` takes {count} argument(s)", name.text))
                            .at(process.span, format!("this call has {}", arguments.len())),
                        None => Diagnostic::error(format!("`{}` has no process `{}`", component.name.text, name.text))
                            .at(name.span, "unknown process")
                            .suggest(&name.text, known.keys()),
                    });
                }
            }
        }
        waiting.extend(&mut process.parts);
    }
    linked
}

/// Rewrites `K := a.(Q |^m K)` as `K := a.Q |^m K`, and refuses a replication anywhere else.
pub(super) fn hoist_replication(component: &mut Component, diagnostics: &mut Diagnostics) {
    for definition in &mut component.definitions {
        let mut first = &mut definition.body;
        while matches!(first.kind, ProcessKind::Guard(_)) {
            first = &mut first.parts[0];
        }
        if matches!(first.kind, ProcessKind::Prefix(_)) && matches!(first.parts[0].kind, ProcessKind::Replicated { .. })
        {
            let mut replicated = first.parts.remove(0);
            first.parts.append(&mut replicated.parts);
            replicated.parts.push(std::mem::replace(&mut definition.body, Process::nil(replicated.span)));
            definition.body = replicated;
        }
    }
    component.walk(&mut |process| {
        let ProcessKind::Replicated { name, .. } = &process.kind else { return };
        if !component.definitions.iter().any(|d| std::ptr::eq(&d.body, process) && d.name.text == name.text) {
            let error = Diagnostic::error("a replication must be the whole body of the definition that it names");
            diagnostics.push(
                error.at(name.span, "not that definition's whole body").help("write `K := P |^m K`, and call `K` here"),
            );
        }
    });
}

pub(super) fn refuse_unguarded(component: &Component, diagnostics: &mut Diagnostics) {
    let mut calls = DiGraph::<(), _>::new();
    let nodes: Vec<_> = component.definitions.iter().map(|_| calls.add_node(())).collect();
    for (&caller, definition) in nodes.iter().zip(&component.definitions) {
        let mut waiting = vec![&definition.body];
        while let Some(process) = waiting.pop() {
            match process.kind {
                ProcessKind::Prefix(_) => {}
                ProcessKind::Call { definition, .. } => {
                    calls.add_edge(caller, NodeIndex::new(definition), process.span);
                }
                _ => waiting.extend(&process.parts),
            }
        }
    }
    for mut cycle in petgraph::algo::kosaraju_scc(&calls) {
        cycle.sort();
        if let Some(call) = cycle.iter().find_map(|&caller| calls.find_edge(caller, cycle[0])) {
            let name = &component.definitions[cycle[0].index()].name.text;
            let error = Diagnostic::error(format!("`{name}` calls itself with no action in between"))
                .at(calls[call], "this call closes the cycle");
            diagnostics.push(error.help(format!(
                "put an input or an output before the call; for a fixed number of copies write `{name} := P |^m {name}`"
            )));
        }
    }
}
