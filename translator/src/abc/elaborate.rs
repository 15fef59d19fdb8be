//! Works out what the declarations stand for: the constants' values, the input space and the instances.

use std::path::Path;
use std::sync::Arc;

use abccheck_frontend::abc::Checked;
use abccheck_frontend::abc::tree::{Component, Expr, ExprKind, Generator, Input, Instances, Name, Operator, Reference};
use abccheck_lts::{InputIndex, Value};
use abccheck_source::{Diagnostic, Diagnostics, Fault, Sources, limits};

use super::definitions::{Definitions, Instance, Kind, instance_name};
use super::expression::{Code, Compiler};
use super::inputs::{Declared, Dimension, Domain};

/// An input's name on the command line, and its value.
pub(super) type Pin<'a> = (&'a str, Expr);

pub(super) fn elaborate(
    model: &Checked,
    pins: &[Pin<'_>],
    folder: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Result<Definitions, Fault> {
    let declared = model.components.iter().map(|c| &c.name).chain(model.constants.iter().map(|c| &c.0));
    let mut definitions = Definitions {
        constants: vec![Value::Int(0); model.constants.len()],
        attribute_names: model.attribute_names.clone(),
        declared_names: declared.chain(model.inputs.iter().map(|i| &i.name)).map(|name| name.text.clone()).collect(),
        kinds: model.components.iter().map(|component| kind(component, &model.attribute_names)).collect(),
        ..Definitions::default()
    };
    let mut files = Vec::new();
    for expr in model.expressions().into_iter().chain(pins.iter().map(|(_, value)| value)) {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Atom(name) => drop(definitions.atoms.insert(name.clone())),
            ExprKind::Refers(Reference::Dimacs(path)) => files.push((path, expr.span)),
            _ => {}
        });
    }
    for (path, span) in files {
        definitions.atoms.remove(path);
        let source = sources.read(&folder.join(&**path)).map_err(|fault| fault.at(span, "named here"))?;
        let row = |row: Vec<u32>| row.into_iter().map(|vertex| Value::Int(vertex.into())).collect();
        definitions
            .graphs
            .insert(path.clone(), abccheck_frontend::dimacs::parse(&source)?.into_iter().map(row).collect());
    }
    for function in &model.functions {
        let body = Compiler::for_function(&definitions, function.parameters.len()).compile(&function.body)?;
        definitions.functions.push(body);
    }
    for &index in &model.constant_order {
        definitions.constants[index] = Compiler::new(&definitions).constant(&model.constants[index].1)?;
    }
    for input in &model.inputs {
        declare_input(&mut definitions, input)?;
    }
    for pin in pins {
        pin_input(&mut definitions, pin, diagnostics)?;
    }
    if definitions.inputs.size().is_none() {
        let error = limits::exceeded(model.inputs[0].name.span, "the number of inputs", "2^128");
        return Err(error.help("pin some with --input NAME=VALUE").into());
    }
    // Counting first refuses too many components before any memory is spent on them.
    for model_to_build in [None, Some(model)] {
        instantiate(&mut definitions, model_to_build, &model.instances, &mut Vec::new(), &mut { limits::COMPONENTS })?;
    }
    if let Some(names) = &model.system {
        pick_system(&mut definitions, names)?;
    }
    Ok(definitions)
}

fn kind(component: &Component, names: &[Arc<str>]) -> Kind {
    let shows = |name| component.interface.as_ref().is_none_or(|shown| shown.iter().any(|shown| &shown.text == name));
    let mut changes = vec![false; component.attributes.len()];
    for update in component.actions().into_iter().flat_map(|action| &action.updates) {
        component.attribute(&update.attribute.text).into_iter().for_each(|index| changes[index] = true);
    }
    Kind {
        positions: names.iter().map(|name| component.attribute(name)).collect(),
        visible: names.iter().map(|name| component.attribute(name).filter(|_| shows(name))).collect(),
        changes,
    }
}

fn constant_vector(mut compiler: Compiler<'_>, expr: &Expr) -> Result<Arc<[Value]>, Fault> {
    match compiler.constant(expr)? {
        Value::Vector(items) => Ok(items),
        other => Err(Diagnostic::error(format!("a vector is needed, but this is {}", other.kind()))
            .at(expr.span, "here")
            .into()),
    }
}

fn declare_input(definitions: &mut Definitions, input: &Input) -> Result<(), Fault> {
    let domain = domain(definitions, input)?;
    if domain.size() == Some(0) {
        return Err(Diagnostic::error(format!("the input `{}` has no possible value", input.name.text))
            .at(input.domain.span, "this is empty")
            .into());
    }
    let indices =
        input.indices.as_ref().map(|indices| constant_vector(Compiler::new(definitions), indices)).transpose()?;
    let name = input.name.text.clone();
    let names = indices
        .as_ref()
        .map_or(vec![name.to_string()], |all| all.iter().map(|index| format!("{name}[{index}]")).collect());
    let space = &mut definitions.inputs;
    space.declared.push(Declared { name, first_dimension: space.dimensions.len(), indices });
    space.dimensions.extend(names.into_iter().map(|name| Dimension { name, domain: domain.clone() }));
    Ok(())
}

fn domain(definitions: &Definitions, input: &Input) -> Result<Domain, Fault> {
    let (expr, constant) = (&input.domain, |expr| Compiler::new(definitions).constant(expr));
    let items = || constant_vector(Compiler::new(definitions), expr);
    Ok(match (input.generator, &expr.kind) {
        (Generator::Elements, ExprKind::Apply(Operator::Range)) => {
            match (constant(&expr.operands[0])?, constant(&expr.operands[1])?) {
                (Value::Int(from), Value::Int(to)) if from <= to => {
                    Domain::Range(from, InputIndex::from(to.abs_diff(from)) + 1)
                }
                _ => Domain::Elements(items()?),
            }
        }
        (Generator::Elements, ExprKind::Refers(Reference::Dimacs(_))) => Domain::Elements([constant(expr)?].into()),
        (Generator::Elements, _) => Domain::Elements(items()?),
        (Generator::Permutations, _) => Domain::Permutations(items()?),
        (Generator::Subsets, _) => {
            let mut items = items()?.to_vec();
            items.sort();
            items.dedup();
            Domain::Subsets(items.into())
        }
        (Generator::Graphs, _) => match constant(expr)? {
            Value::Int(vertices @ 0..) => Domain::Graphs(vertices as usize),
            other => Err(Diagnostic::error(format!("{other:#} is not a number of vertices")).at(expr.span, "here"))?,
        },
    })
}

/// `wish[1]=...` pins one member, and `wish=[..., ...]` a whole family.
fn pin_input(
    definitions: &mut Definitions,
    (name, expr): &Pin<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<(), Fault> {
    let value = Compiler::new(definitions).constant(expr)?;
    let (space, name) = (&mut definitions.inputs, name.replace([' ', '\''], ""));
    let family = space
        .declared
        .iter()
        .find(|input| *input.name == name)
        .and_then(|input| Some((input.first_dimension, input.indices.as_ref()?.len())));
    let (first, values) = match (space.dimensions.iter().position(|dimension| dimension.name == name), family, &value) {
        (Some(position), ..) => (position, vec![value]),
        (_, Some((first, members)), Value::Vector(values)) if values.len() == members => (first, values.to_vec()),
        (_, Some((_, members)), _) => {
            let error = Diagnostic::error(format!("--input: `{name}` is a family of {members} inputs"))
                .at(expr.span, "not a vector of that many");
            return Err(error.help(format!("pin one member with --input '{name}[INDEX]=VALUE'")).into());
        }
        _ => {
            let error = Diagnostic::error(format!("--input: the model has no input `{name}`"));
            return Err(error.suggest(&name, space.dimensions.iter().map(|dimension| &dimension.name)).into());
        }
    };
    for (dimension, value) in space.dimensions[first..].iter_mut().zip(values) {
        if !dimension.domain.contains(&value) {
            let warning = Diagnostic::warning(format!("this is not among the declared values of `{}`", dimension.name));
            diagnostics.push(
                warning
                    .at(expr.span, "it is used all the same")
                    .help("a constant that sizes the domain may need --const"),
            );
        }
        dimension.domain = Domain::Elements([value].into());
    }
    Ok(())
}

/// `room` counts loops' rounds as well, so that nested loops with nothing inside end too. Without a model, it only counts.
fn instantiate(
    definitions: &mut Definitions,
    model: Option<&Checked>,
    all: &[Instances],
    loops: &mut Vec<Value>,
    room: &mut usize,
) -> Result<(), Fault> {
    for instances in all {
        let (Instances::One { name, .. } | Instances::Loop { variable: name, .. }) = instances;
        let mut take_room = || {
            *room = room
                .checked_sub(1)
                .ok_or_else(|| limits::exceeded(name.span, "the number of components", limits::COMPONENTS))?;
            Ok::<_, Fault>(())
        };
        match instances {
            Instances::Loop { domain, body, .. } => {
                let items = constant_vector(Compiler::with_locals(definitions, loops), domain)?;
                if items.is_empty() || body.is_empty() {
                    take_room()?;
                    continue;
                }
                for item in items.iter() {
                    loops.push(item.clone());
                    instantiate(definitions, model, body, loops, room)?;
                    loops.pop();
                }
            }
            Instances::One { indices, component, values, .. } => {
                take_room()?;
                let Some(model) = model else { continue };
                let instance = instance(definitions, model, loops, (name, indices, component), values)?;
                if definitions.slots.insert(instance.name.clone(), definitions.instances.len()).is_some() {
                    let error = Diagnostic::error(format!("there are two instances called `{}`", instance.name));
                    return Err(error
                        .at(name.span, "the second")
                        .help("in a loop, index the name: `C[i] : ...`")
                        .into());
                }
                definitions.instances.push(instance);
            }
        }
    }
    Ok(())
}

fn instance(
    definitions: &Definitions,
    model: &Checked,
    loops: &[Value],
    (name, indices, component): (&Name, &[Expr], &Name),
    values: &[(Name, Expr)],
) -> Result<Instance, Fault> {
    let mut compiler = Compiler::with_locals(definitions, loops);
    let indices = indices.iter().map(|index| compiler.constant(index)).collect::<Result<Vec<_>, _>>()?;
    let kind = model.kinds[&component.text];
    let component = &model.components[kind];
    let default =
        |&empty: &bool| Code::constant(if empty { Value::Vector([].into()) } else { Value::Int(0) }, name.span);
    let mut initial: Vec<Code> = component.starts_empty.iter().map(default).collect();
    for (attribute, value) in values {
        let mut code = compiler.compile(value)?;
        if code.value().is_none() && !code.any(&|op| matches!(op, super::expression::Op::Input(_))) {
            code = Code::constant(compiler.constant(value)?, code.span);
        }
        initial[component.attribute(&attribute.text).unwrap_or(0)] = code;
    }
    Ok(Instance { name: instance_name(&name.text, &indices).into(), kind, initial })
}

fn pick_system(definitions: &mut Definitions, names: &[Name]) -> Result<(), Fault> {
    let mut picked = vec![false; definitions.instances.len()];
    for name in names {
        let unknown =
            |why| Diagnostic::error(why).at(name.span, "unknown name").suggest(&name.text, definitions.slots.keys());
        if std::mem::replace(&mut picked[definitions.slot(&name.text).map_err(unknown)?], true) {
            return Err(Diagnostic::error(format!("`{}` is in the system twice", name.text))
                .at(name.span, "again here")
                .into());
        }
    }
    definitions.instances.retain(|instance| picked[definitions.slots[&instance.name]]);
    definitions.slots = definitions.instances.iter().map(|instance| instance.name.clone()).zip(0..).collect();
    Ok(())
}
