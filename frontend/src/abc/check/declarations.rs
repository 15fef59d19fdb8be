//! Checks what stands outside the component types.

use abccheck_source::{Diagnostic, Diagnostics};
use petgraph::graph::{DiGraph, NodeIndex};

use super::names::{Globals, Scope, Site};
use super::{Checked, distinct};
use crate::abc::tree::{Expr, ExprKind, Generator, Input, Instances, Name, Reference};

pub(super) fn check(model: &mut Checked, globals: &Globals, diagnostics: &mut Diagnostics) {
    let values = model.constants.iter().map(|(name, _)| name).chain(model.inputs.iter().map(|input| &input.name));
    distinct(values, diagnostics);
    distinct(model.components.iter().map(|component| &component.name), diagnostics);
    distinct(model.functions.iter().map(|function| &function.name), diagnostics);
    distinct(
        model.labels.iter().map(|(name, _)| name).chain(model.watches.iter().map(|watch| &watch.name)),
        diagnostics,
    );
    refuse_built_in_labels(model, diagnostics);

    let mut resolve = |site, locals: &[Name], expr: &mut Expr| {
        let locals = locals.iter().map(|name| name.text.clone()).collect();
        Scope { site, locals, ..Scope::constant(globals, diagnostics) }.resolve(expr);
    };
    model.constants.iter_mut().for_each(|(_, value)| resolve(Site::Constant, &[], value));
    model.functions.iter_mut().for_each(|function| resolve(Site::Function, &function.parameters, &mut function.body));
    for input in &mut model.inputs {
        take_generator(input, globals);
        input.indices.iter_mut().chain([&mut input.domain]).for_each(|expr| resolve(Site::Constant, &[], expr));
    }
    model.assumptions.iter_mut().for_each(|condition| resolve(Site::Initial, &[], condition));
    model.labels.iter_mut().for_each(|(_, condition)| resolve(Site::System, &[], condition));
    for watch in &mut model.watches {
        let variable: Vec<Name> = watch.subject.iter().map(|(variable, _)| variable.clone()).collect();
        resolve(Site::System, &variable, &mut watch.value);
    }
    resolve_instances(&mut model.instances, &mut Vec::new(), &mut resolve);

    model.functions.iter().for_each(|function| distinct(&function.parameters, diagnostics));
    let types = || model.components.iter().map(|component| &component.name.text);
    for (_, kind) in model.watches.iter().filter_map(|watch| watch.subject.as_ref()) {
        if !types().any(|name| *name == kind.text) {
            let error =
                Diagnostic::error(format!("there is no component type `{}`", kind.text)).at(kind.span, "unknown type");
            diagnostics.push(error.suggest(&kind.text, types()));
        }
    }
    model.constant_order = constant_order(model, diagnostics);
}

fn refuse_built_in_labels(model: &Checked, diagnostics: &mut Diagnostics) {
    let observables = || model.components.iter().flat_map(|component| &component.observables);
    for name in model.labels.iter().map(|(name, _)| name).chain(model.watches.iter().map(|watch| &watch.name)) {
        let is_observable = name.text.strip_prefix("has_").is_some_and(|rest| observables().any(|o| &*o.text == rest));
        if is_observable || ["send", "receive", "received", "tau", "FINAL"].contains(&&*name.text) {
            let error = Diagnostic::error(format!("`{}` already has a meaning in formulas", name.text));
            diagnostics.push(error.at(name.span, "choose another name"));
        }
    }
}

fn take_generator(input: &mut Input, globals: &Globals) {
    let ExprKind::Call(name) = &input.domain.kind else { return };
    let generator = match &*name.text {
        _ if input.domain.operands.len() != 1 || globals.has_function(&name.text) => return,
        "permutations" => Generator::Permutations,
        "subsets" => Generator::Subsets,
        "graphs" => Generator::Graphs,
        _ => return,
    };
    (input.generator, input.domain) = (generator, input.domain.operands.remove(0));
}

fn resolve_instances(
    instances: &mut [Instances],
    loops: &mut Vec<Name>,
    resolve: &mut impl FnMut(Site, &[Name], &mut Expr),
) {
    for instances in instances {
        match instances {
            Instances::One { indices, values, .. } => {
                indices.iter_mut().for_each(|index| resolve(Site::Constant, loops, index));
                values.iter_mut().for_each(|(_, value)| resolve(Site::Initial, loops, value));
            }
            Instances::Loop { variable, domain, body } => {
                resolve(Site::Constant, loops, domain);
                loops.push(variable.clone());
                resolve_instances(body, loops, resolve);
                loops.pop();
            }
        }
    }
}

fn constant_order(model: &Checked, diagnostics: &mut Diagnostics) -> Vec<usize> {
    let count = model.constants.len();
    let bodies: Vec<&Expr> =
        model.constants.iter().map(|(_, value)| value).chain(model.functions.iter().map(|f| &f.body)).collect();
    let mut needs = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = bodies.iter().map(|_| needs.add_node(())).collect();
    for (&user, body) in nodes.iter().zip(bodies) {
        body.walk(&mut |expr| match expr.kind {
            ExprKind::Refers(Reference::Constant(at)) => drop(needs.add_edge(user, nodes[at], ())),
            ExprKind::Refers(Reference::Function(at)) => drop(needs.add_edge(user, nodes[count + at], ())),
            _ => {}
        });
    }
    let mut order = Vec::new();
    for group in petgraph::algo::kosaraju_scc(&needs) {
        for at in group.iter().map(|node| node.index()).filter(|&at| at < count) {
            if group.len() > 1 || needs.contains_edge(NodeIndex::new(at), NodeIndex::new(at)) {
                let name = &model.constants[at].0;
                let error = Diagnostic::error(format!("the constant `{}` is defined in terms of itself", name.text));
                diagnostics.push(error.at(name.span, "it needs its own value"));
            }
            order.push(at);
        }
    }
    order
}
