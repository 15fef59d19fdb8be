//! Making components, the initial configuration and the space.

use std::borrow::Cow;

use abccheck_frontend::carma::tree::{self, Argument, Command, Expr, LOC, Statement};
use abccheck_source::{Span, limits};

use super::{Evaluator, Outcome, Writable, fault, unfit, within_length};
use crate::carma::agent::{self, Agent, POPULATION};
use crate::carma::program::Configuration;
use crate::carma::space::Space;
use crate::carma::value::Value;

/// The most copies that one `new` draws, each on its own.
const RANDOM_COPIES: i32 = 10_000_000;

#[derive(Default)]
pub struct Building {
    pub space: Space,
    area: Vec<Value>,
}

/// The values of `first:last:step`.
pub struct Range {
    first: f64,
    step: f64,
    is_whole: bool,
    pub length: usize,
}

impl Range {
    pub fn at(&self, index: usize) -> Value {
        let value = self.first + self.step * index as f64;
        if self.is_whole { Value::Int(value as i32) } else { Value::real(value) }
    }
}

impl Evaluator<'_> {
    pub fn start(mut self) -> Outcome<Configuration> {
        let system = self.program.system();
        (self.globals, self.writable) =
            (Cow::Owned(vec![Value::None; self.program.model.globals.len()]), Writable::Globals);
        self.run(&system.store)?;
        self.run(&system.collective)?;
        self.merge_born(system.span)?;
        Ok(Configuration { globals: self.globals.into_owned(), agents: self.born })
    }

    pub(super) fn range(&mut self, parts: &[Expr]) -> Outcome<Range> {
        let first = self.value(&parts[0])?;
        let is_whole = matches!(first, Value::Int(_));
        let first = first.number().ok_or_else(|| unfit(&parts[0], &first, "a number"))?;
        let (last, step) = (self.number(&parts[1])?, self.number(&parts[2])?);
        if first <= last && step <= 0.0 {
            return Err(fault(parts[2].span, format!("a range with the step {step} never ends")));
        }
        let length =
            if first <= last { ((last - first) / step + 1e-9 * f64::from(!is_whole) + 1.0) as usize } else { 0 };
        Ok(Range { first, step, is_whole, length })
    }

    /// For each combination of the ranges among `arguments`, their values, with `none` for the other arguments.
    pub fn combinations(&mut self, arguments: &[Argument]) -> Outcome<Vec<Vec<Value>>> {
        let mut combinations = vec![vec![Value::None; arguments.len()]];
        for (position, argument) in arguments.iter().enumerate() {
            let Argument::Range(parts) = argument else { continue };
            let range = self.range(parts)?;
            within_length(combinations.len().saturating_mul(range.length), parts[0].span.to(parts[1].span))?;
            let with =
                |values: &[Value], index| [&values[..position], &[range.at(index)], &values[position + 1..]].concat();
            combinations =
                combinations.iter().flat_map(|values| (0..range.length).map(|index| with(values, index))).collect();
        }
        Ok(combinations)
    }

    pub(super) fn create(
        &mut self,
        prototype: usize,
        arguments: &[Argument],
        location: Option<&Expr>,
        copies: &Expr,
        span: Span,
    ) -> Outcome<()> {
        for ranged in self.combinations(arguments)? {
            let mut made = 0;
            loop {
                let (surprises, wanted) = (self.surprises, self.integer(copies)?);
                if made >= wanted {
                    break;
                }
                let mut values = ranged.clone();
                for (value, argument) in values.iter_mut().zip(arguments) {
                    if let Argument::Value(argument) = argument {
                        *value = self.value(argument)?;
                    }
                }
                let location = location.map(|location| self.value(location)).transpose()?;
                let agent = self.with_locals(values, span, |callee| callee.instantiate(prototype, location))?;
                // With nothing random, all the copies are the same.
                let count = if self.surprises == surprises { wanted - made } else { 1 };
                if count == 1 && wanted > RANDOM_COPIES {
                    return Err(limits::exceeded(copies.span, "the number of random copies", RANDOM_COPIES).into());
                }
                made += count;
                match (agent, self.born.last_mut()) {
                    (Some(agent), Some((last, total))) if agent == *last => *total += count as u64,
                    (agent, _) => self.born.extend(agent.map(|agent| (agent, count as u64))),
                }
                if self.born.len() > 2 * limits::COMPONENTS {
                    self.merge_born(span)?;
                }
            }
        }
        Ok(())
    }

    fn merge_born(&mut self, span: Span) -> Outcome<()> {
        agent::merge(&mut self.born);
        if self.born.len() > limits::COMPONENTS {
            return Err(limits::exceeded(span, "the population of distinct components", limits::COMPONENTS).into());
        }
        if self.born.iter().map(|(_, count)| count).sum::<u64>() > POPULATION {
            return Err(limits::exceeded(span, "the population", POPULATION).into());
        }
        Ok(())
    }

    fn instantiate(&mut self, index: usize, location: Option<Value>) -> Outcome<Option<Agent>> {
        let prototype = &self.program.model.prototypes[index];
        self.own = (index, Cow::Owned(vec![Value::None; prototype.attributes.len()]));
        let outer = std::mem::replace(&mut self.writable, Writable::Own);
        self.run(&prototype.store)?;
        self.writable = outer;
        let mut processes = Vec::with_capacity(prototype.init.len());
        for process in &prototype.init {
            match self.value(process)? {
                Value::Symbol(state) if prototype.states.contains_key(&state) => processes.push(state),
                Value::None => {}
                _ => return Err(fault(process.span, format!("this is not a state of `{}`", prototype.name))),
            }
        }
        processes.sort();
        let mut store = std::mem::take(&mut self.own.1).into_owned();
        if let Some((slot, location)) = self.program.slot(index, LOC).zip(location) {
            store[slot] = location;
        }
        Ok((!prototype.is_stillborn).then_some(Agent { prototype: index, store, processes }))
    }

    pub fn build(&mut self, space: &tree::Space, arguments: &[Expr]) -> Outcome<Space> {
        self.locals = self.parts(arguments)?;
        self.building.get_or_insert_default().space.universe.clone_from(&space.universe);
        self.run(&space.nodes)?;
        self.run(&space.connections)?;
        for (name, members) in &space.areas {
            self.run(members)?;
            let building = self.building.get_or_insert_default();
            building.space.areas.insert(*name, Value::set(building.area.drain(..)));
        }
        Ok(self.building.take().unwrap_or_default().space)
    }

    /// An edge or a member that names a missing node is dropped, which grids rely on at their border.
    pub(super) fn extend_space(&mut self, statement: &Statement) -> Outcome<()> {
        let values = statement.expressions().into_iter().map(|part| self.part(part)).collect::<Outcome<Vec<_>>>()?;
        let building = self.building.get_or_insert_default();
        match (&statement.command, &values[..]) {
            (Command::Node(name, _), _) => building.space.add_node((*name, values)),
            (Command::Include(_), [node @ Value::Location(_)]) => building.area.push(node.clone()),
            (
                Command::Edge { both_ways, values: names, .. },
                [Value::Location(source), Value::Location(target), values @ ..],
            ) => {
                let values: Vec<_> = names.iter().map(|(name, _)| *name).zip(values.iter().cloned()).collect();
                if *both_ways {
                    building.space.add_edge(*target, *source, values.clone());
                }
                building.space.add_edge(*source, *target, values);
            }
            _ => {}
        }
        within_length(building.space.size().max(building.area.len()), statement.span)
    }
}
