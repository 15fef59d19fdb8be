//! An AbC system as one UMC class, with a region for each component and a program counter for each process.
//!
//! UMC has no functions and no sets, and a guard cannot loop. So an expression becomes statements and a term, and a
//! guard that needs statements is worked out beforehand into a variable.

mod class;
mod counters;
mod driver;
mod expressions;
mod functions;
mod kinds;
mod names;
mod observers;
mod region;
mod syntax;
mod transitions;
mod vectors;
mod writer;

use std::cell::{Cell, RefCell};

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault, Span, limits};

use self::functions::CallGraph;
use self::kinds::Inference;
use self::names::Identifiers;
use super::machine::Action;
use super::program::Program;

/// Functions and labels are written out wherever they are needed, which a contrived model can make exponential.
const MOST_BYTES: usize = 100_000_000;

pub(super) fn translate(program: &Program) -> Result<String, Fault> {
    let context = Context::new(program);
    let text = class::write(&context)?;
    context.fault.into_inner().map_or_else(|| Ok(syntax::wrapped(&text)), Err)
}

/// What is known about the whole model.
struct Context<'a> {
    program: &'a Program,
    names: Identifiers,
    kinds: Inference,
    calls: CallGraph,
    /// The value of each input that has only one.
    pinned: Vec<Option<Value>>,
    /// The attributes that a receiver reads of a sender and that a send can change. A broadcast carries their old values.
    carried: Vec<usize>,
    room: Cell<usize>,
    /// The first thing that UMC cannot express. Whatever is written after it is thrown away.
    fault: RefCell<Option<Fault>>,
}

impl<'a> Context<'a> {
    fn new(program: &'a Program) -> Self {
        let domains = program.definitions.inputs.dimensions.iter().map(|dimension| &dimension.domain);
        let mut carried: Vec<usize> = program.read_of_sender.iter().flatten().flatten().copied().collect();
        carried.sort_unstable();
        carried.dedup();
        carried.retain(|&name| {
            program.machines.iter().zip(&program.definitions.kinds).any(|(machine, kind)| {
                let mut sends = machine.actions.iter().filter(|action| action.output().is_some());
                kind.visible[name].is_some_and(|index| sends.any(|action| assigns(action, index)))
            })
        });
        Self {
            program,
            names: Identifiers::new(program),
            kinds: Inference::new(program),
            calls: CallGraph::new(&program.definitions.functions),
            pinned: domains.map(|domain| (domain.size() == Some(1)).then(|| domain.get(0))).collect(),
            carried,
            room: Cell::new(MOST_BYTES),
            fault: RefCell::default(),
        }
    }

    fn refuse(&self, error: Diagnostic) {
        self.fault.borrow_mut().get_or_insert_with(|| error.into());
    }

    /// False once there is no point in going on.
    fn spend(&self, bytes: usize, span: Span) -> bool {
        self.room.set(self.room.get().saturating_sub(bytes));
        if self.room.get() == 0 {
            self.refuse(limits::exceeded(span, "the size in bytes of the UMC model", MOST_BYTES));
        }
        self.fault.borrow().is_none()
    }

    /// An instance's attribute, as an element of the vector that has all instances' attributes of that name.
    fn attribute(&self, slot: usize, index: usize) -> String {
        format!("{}[{slot}]", self.names.attributes[name_of(self.program, self.program.kind(slot), index)])
    }
}

/// The position of a type's attribute among the attribute names of all types.
fn name_of(program: &Program, kind: usize, index: usize) -> usize {
    program.definitions.kinds[kind].positions.iter().position(|&position| position == Some(index)).unwrap_or(0)
}

fn assigns(action: &Action, attribute: usize) -> bool {
    action.updates.iter().any(|update| update.attribute == attribute)
}
