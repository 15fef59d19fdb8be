//! A whole compiled model.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use abccheck_frontend::abc::Checked;
use abccheck_lts::{InputIndex, Value};
use abccheck_source::{Fault, Sources};

use super::definitions::Definitions;
use super::expression::{Code, Compiler, Evaluator, Op};
use super::machine::{self, ActionKind, Interpreter, Local, Machine};

pub(super) struct Program {
    pub tree: Checked,
    pub definitions: Definitions,
    /// For translations, which quote the model.
    pub sources: Sources,
    /// One for each type.
    pub machines: Vec<Machine>,
    pub assumptions: Vec<Code>,
    pub labels: Vec<Code>,
    /// What each observable evaluates: every instance's attributes, then the labels, then the inputs.
    pub observables: Vec<Question>,
    /// The watches that read one slot only, by slot, and those that read more.
    pub local_watches: Vec<Vec<Watch>>,
    pub global_watches: Vec<Watch>,
    /// By length of message, the attribute names that some receiving predicate reads; none if nothing receives it.
    pub read_of_sender: Vec<Option<Vec<usize>>>,
    pub split_steps: bool,
    /// By type and action.
    pub usage: Vec<Vec<Usage>>,
}

pub(super) enum Question {
    Attribute { slot: usize, index: usize },
    Label(usize),
    Input(usize),
}

/// A watch on one instance, or on none.
pub(super) struct Watch {
    /// Its position among all of them, which orders a step's labels.
    pub order: usize,
    pub name: Arc<str>,
    pub subject: Option<Arc<str>>,
    pub value: Code,
}

/// What any cursor has seen an action do.
#[derive(Default)]
pub(super) struct Usage {
    pub fired: AtomicBool,
    pub heard: AtomicBool,
}

impl Program {
    pub fn new(tree: Checked, definitions: Definitions, sources: Sources, split_steps: bool) -> Result<Self, Fault> {
        let machines = tree
            .components
            .iter()
            .map(|component| machine::build(component, &definitions))
            .collect::<Result<Vec<_>, _>>()?;
        let mut observables = Vec::new();
        for (slot, instance) in definitions.instances.iter().enumerate() {
            observables.extend((0..instance.initial.len()).map(|index| Question::Attribute { slot, index }));
        }
        observables.extend((0..tree.labels.len()).map(Question::Label));
        observables.extend((0..definitions.inputs.dimensions.len()).map(Question::Input));
        let mut program = Self {
            assumptions: Compiler::new(&definitions).all(&tree.assumptions)?,
            labels: tree
                .labels
                .iter()
                .map(|(_, condition)| Compiler::new(&definitions).compile(condition))
                .collect::<Result<_, _>>()?,
            observables,
            local_watches: definitions.instances.iter().map(|_| Vec::new()).collect(),
            global_watches: Vec::new(),
            read_of_sender: read_of_sender(&machines),
            usage: machines.iter().map(|machine| machine.actions.iter().map(|_| Usage::default()).collect()).collect(),
            tree,
            definitions,
            sources,
            machines,
            split_steps,
        };
        program.compile_watches()?;
        Ok(program)
    }

    fn compile_watches(&mut self) -> Result<(), Fault> {
        let definitions = &self.definitions;
        let functions_read_instances =
            definitions.functions.iter().any(|body| body.any(&|op| matches!(op, Op::Field(_))));
        let mut order = 0;
        for watch in &self.tree.watches {
            let kind = watch
                .subject
                .as_ref()
                .and_then(|(_, kind)| self.tree.components.iter().position(|c| c.name.text == kind.text));
            for subject in kind.map_or(vec![None], |kind| definitions.names_of(kind).map(Some).collect()) {
                let locals: Vec<Value> = subject.iter().cloned().map(Value::Atom).collect();
                let value = Compiler::with_locals(definitions, &locals).compile(&watch.value)?;
                let (mut slots, mut reads_more) = (Vec::new(), false);
                value.walk(&mut |op| match op {
                    Op::Attribute { slot, .. } => slots.push(*slot),
                    Op::Field(_) | Op::Input(_) => reads_more = true,
                    Op::Call(_) => reads_more |= functions_read_instances,
                    _ => {}
                });
                slots.dedup();
                let watch = Watch { order, name: watch.name.text.clone(), subject, value };
                match slots[..] {
                    [] if !reads_more => {}
                    [slot] if !reads_more => self.local_watches[slot].push(watch),
                    _ => self.global_watches.push(watch),
                }
                order += 1;
            }
        }
        Ok(())
    }

    pub fn slots(&self) -> usize {
        self.definitions.instances.len()
    }

    pub fn kind(&self, slot: usize) -> usize {
        self.definitions.instances[slot].kind
    }

    pub fn name(&self, slot: usize) -> &Arc<str> {
        &self.definitions.instances[slot].name
    }

    pub fn interpreter(&self, slot: usize) -> Interpreter<'_> {
        Interpreter { machine: &self.machines[self.kind(slot)], definitions: &self.definitions }
    }

    /// Says which component met a model error.
    pub fn blame(&self, slot: usize, mut fault: Fault) -> Fault {
        fault.message = format!("in {}: {}", self.name(slot), fault.message);
        fault
    }

    /// The values of an input, unless an assumption excludes it.
    pub fn admitted(&self, input: InputIndex) -> Result<Option<Vec<Value>>, Fault> {
        let inputs = self.definitions.inputs.get(input);
        for assumption in &self.assumptions {
            if !(Evaluator { inputs: &inputs, ..Evaluator::new(&self.definitions) }).holds(assumption)? {
                return Ok(None);
            }
        }
        Ok(Some(inputs))
    }

    pub fn initial(&self, slot: usize, inputs: &[Value]) -> Result<Local, Fault> {
        let attributes =
            Evaluator { inputs, ..Evaluator::new(&self.definitions) }.values(&self.definitions.instances[slot].initial);
        attributes
            .and_then(|attributes| self.interpreter(slot).start(attributes))
            .map_err(|fault| self.blame(slot, fault))
    }
}

fn read_of_sender(machines: &[Machine]) -> Vec<Option<Vec<usize>>> {
    let mut read: Vec<Option<Vec<usize>>> = Vec::new();
    for action in machines.iter().flat_map(|machine| &machine.actions) {
        if let ActionKind::Input { variables, predicate } = &action.kind {
            read.resize(read.len().max(variables.len() + 1), None);
            let names = read[variables.len()].get_or_insert_default();
            predicate.walk(&mut |op| match op {
                Op::Partner(name) if !names.contains(name) => names.push(*name),
                _ => {}
            });
        }
    }
    read
}
