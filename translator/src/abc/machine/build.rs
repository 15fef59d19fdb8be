//! Process terms to program points.
//!
//! A call of a replicated definition starts all its copies, unless the caller descends from one of them. So a point is
//! a place in the source together with the replications that it is inside, counting only those that it can still call.

use std::sync::Arc;

use abccheck_frontend::abc::tree::{self, Component, Expr, Process, ProcessKind};
use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault, limits};
use hashbrown::{HashMap, HashSet};

use super::{Binding, Launch, Machine, Move, Passage, Point, actions, liveness};
use crate::abc::definitions::Definitions;
use crate::abc::expression::Compiler;

/// Calls with no action in between are unfolded, which a contrived model can make exponential.
const UNFOLDED: usize = 5_000_000;

/// The replicated definitions that a process is inside, sorted.
type Inside = Vec<usize>;

pub(in crate::abc) fn build(component: &Component, definitions: &Definitions) -> Result<Machine, Fault> {
    let written = component.actions();
    let mut builder = Builder {
        component,
        definitions,
        action_numbers: written.iter().map(|&action| std::ptr::from_ref(action)).zip(0..).collect(),
        point_numbers: HashMap::new(),
        places: Vec::new(),
        depth: 0,
        room: UNFOLDED,
    };
    let start = builder.launch(&component.init, &Vec::new(), &"init".into())?;
    let mut points = Vec::new();
    while let Some((process, inside, name)) = builder.places.get(points.len()).cloned() {
        let mut moves = Vec::new();
        builder.moves(process, (&inside, &name), &mut Vec::new(), &mut moves)?;
        points.push(Point { name, moves, live: Vec::new() });
    }
    let actions =
        written.iter().map(|action| actions::compile(action, component, definitions)).collect::<Result<_, _>>()?;
    let mut machine = Machine { variables: component.variables.len(), points, actions, start };
    liveness::analyse(&mut machine);
    Ok(machine)
}

struct Builder<'a> {
    component: &'a Component,
    definitions: &'a Definitions,
    action_numbers: HashMap<*const tree::Action, usize>,
    point_numbers: HashMap<(*const Process, Inside), usize>,
    places: Vec<(&'a Process, Inside, Arc<str>)>,
    depth: usize,
    room: usize,
}

/// What a call runs.
struct Callee<'a> {
    binding: Binding,
    body: &'a Process,
    inside: Inside,
    name: &'a Arc<str>,
    /// The copies that it starts besides the first.
    extra: usize,
}

impl<'a> Builder<'a> {
    fn descend(&mut self, process: &Process, size: usize) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > limits::TREE_NESTING {
            return Err(
                limits::exceeded(process.span, "the nesting of calls with no action", limits::TREE_NESTING).into()
            );
        }
        self.room = self
            .room
            .checked_sub(size)
            .ok_or_else(|| limits::exceeded(process.span, "the unfolded size of this behaviour", UNFOLDED))?;
        Ok(())
    }

    fn callee(&self, definition: usize, arguments: &[Expr], inside: &Inside) -> Result<Callee<'a>, Fault> {
        let called = &self.component.definitions[definition];
        let mut compiler = Compiler::new(self.definitions);
        let parameters = called.parameters.iter().filter_map(|name| self.component.variable(&name.text));
        let binding = parameters.zip(compiler.all(arguments)?).collect();
        let mut callee =
            Callee { binding, body: &called.body, inside: inside.clone(), name: &called.name.text, extra: 0 };
        if let ProcessKind::Replicated { extra, .. } = &called.body.kind {
            callee.body = &called.body.parts[0];
            if let Err(position) = inside.binary_search(&definition) {
                callee.inside.insert(position, definition);
                callee.extra = match compiler.constant(extra)? {
                    Value::Int(count @ 0..) if count < limits::REPLICATION as i64 => count as usize,
                    Value::Int(0..) => Err(limits::exceeded(extra.span, "this replication", limits::REPLICATION))?,
                    other => Err(Diagnostic::error(format!("{other:#} is not a number of further copies"))
                        .at(extra.span, "it must be 0 or more"))?,
                };
            }
        }
        Ok(callee)
    }

    fn launch(&mut self, process: &'a Process, inside: &Inside, name: &Arc<str>) -> Result<Launch, Fault> {
        self.descend(process, 1)?;
        let launch = match &process.kind {
            ProcessKind::Nil | ProcessKind::Parallel => {
                Launch::All(process.parts.iter().map(|part| self.launch(part, inside, name)).collect::<Result<_, _>>()?)
            }
            ProcessKind::Call { definition, arguments, .. } => {
                let callee = self.callee(*definition, arguments, inside)?;
                let mut launch = self.launch(callee.body, &callee.inside, callee.name)?;
                if callee.extra > 0 {
                    launch = Launch::Copies(callee.extra + 1, Box::new(launch));
                }
                if callee.binding.is_empty() { launch } else { Launch::Bind(callee.binding, Box::new(launch)) }
            }
            _ => {
                let inside = self.still_callable(process, inside);
                Launch::Point(*self.point_numbers.entry((process, inside.clone())).or_insert_with(|| {
                    self.places.push((process, inside, name.clone()));
                    self.places.len() - 1
                }))
            }
        };
        self.depth -= 1;
        Ok(launch)
    }

    fn still_callable(&self, process: &'a Process, inside: &Inside) -> Inside {
        let (mut called, mut waiting) = (HashSet::new(), vec![process]);
        while let Some(process) = waiting.pop().filter(|_| !inside.iter().all(|definition| called.contains(definition)))
        {
            if let ProcessKind::Call { definition, .. } = process.kind
                && called.insert(definition)
            {
                waiting.push(&self.component.definitions[definition].body);
            }
            waiting.extend(&process.parts);
        }
        inside.iter().copied().filter(|definition| called.contains(definition)).collect()
    }

    fn moves(
        &mut self,
        process: &'a Process,
        (inside, name): (&Inside, &Arc<str>),
        approach: &mut Vec<Arc<Passage>>,
        moves: &mut Vec<Move>,
    ) -> Result<(), Fault> {
        self.descend(process, if matches!(process.kind, ProcessKind::Prefix(_)) { 1 + approach.len() } else { 1 })?;
        let outside = approach.len();
        match &process.kind {
            ProcessKind::Prefix(action) => moves.push(Move {
                approach: approach.clone(),
                action: self.action_numbers[&std::ptr::from_ref(&**action)],
                next: self.launch(&process.parts[0], inside, name)?,
            }),
            ProcessKind::Call { definition, arguments, .. } => {
                let callee = self.callee(*definition, arguments, inside)?;
                if !callee.binding.is_empty() {
                    approach.push(Passage::Bind(callee.binding).into());
                }
                if callee.extra > 0 {
                    let copy = self.launch(callee.body, &callee.inside, callee.name)?;
                    approach.push(Passage::Leave(Launch::Copies(callee.extra, Box::new(copy))).into());
                }
                self.moves(callee.body, (&callee.inside, callee.name), approach, moves)?;
            }
            kind => {
                for part in &process.parts {
                    approach.truncate(outside);
                    if let ProcessKind::Guard(condition) = kind {
                        approach.push(Passage::Guard(Compiler::new(self.definitions).compile(condition)?).into());
                    } else if let ProcessKind::Parallel = kind {
                        let others = process.parts.iter().filter(|other| !std::ptr::eq(*other, part));
                        let others = others.map(|other| self.launch(other, inside, name)).collect::<Result<_, _>>()?;
                        approach.push(Passage::Leave(Launch::All(others)).into());
                    }
                    self.moves(part, (inside, name), approach, moves)?;
                }
            }
        }
        approach.truncate(outside);
        self.depth -= 1;
        Ok(())
    }
}
