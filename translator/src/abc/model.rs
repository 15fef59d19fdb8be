//! An AbC program behind the model interface.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use abccheck_lts::{
    Cursor, EventName, Group, InputIndex, Model, Observable, Query, Run, StateLabel, Translation, Value, Vocabulary,
};
use abccheck_source::{Diagnostic, Fault, Sources, Span};

use super::expression::{Code, Evaluator, Op};
use super::program::Program;
use super::stepping::{AbcCursor, AbcRun, Scheduler};

pub(super) struct AbcModel {
    program: Arc<Program>,
    vocabulary: Vocabulary,
    /// The observable of each slot's first attribute, and then that of the first label.
    first_observables: Vec<usize>,
}

impl AbcModel {
    pub fn new(program: Program) -> Self {
        let mut first_observables = vec![0];
        for instance in &program.definitions.instances {
            first_observables.push(first_observables[first_observables.len() - 1] + instance.initial.len());
        }
        Self { vocabulary: vocabulary(&program, &first_observables), first_observables, program: Arc::new(program) }
    }
}

fn vocabulary(program: &Program, first_observables: &[usize]) -> Vocabulary {
    let Program { tree, definitions, .. } = program;
    let outputs = program.machines.iter().flat_map(|machine| &machine.actions).filter_map(|action| action.output());
    let most_terms = 1 + outputs.map(|output| output.message.len()).max().unwrap_or(0);
    let messages = ["send", "receive"].map(|name| EventName {
        name: name.into(),
        has_subject: true,
        has_message: true,
        most_terms,
    });
    let watches = tree.watches.iter().map(|watch| {
        let has_subject = watch.subject.is_some();
        EventName {
            name: watch.name.text.clone(),
            has_subject,
            has_message: false,
            most_terms: 2 + usize::from(has_subject),
        }
    });
    let mut state_labels = Vec::new();
    for (instance, first) in definitions.instances.iter().zip(first_observables) {
        let component = &tree.components[instance.kind];
        state_labels.extend(component.observables.iter().map(|name| StateLabel {
            name: format!("has_{}", name.text).into(),
            subject: Some(instance.name.clone()),
            value: Observable((first + component.attribute(&name.text).unwrap_or(0)) as u32),
        }));
    }
    for ((name, _), number) in tree.labels.iter().zip(first_observables[program.slots()]..) {
        state_labels.push(StateLabel { name: name.text.clone(), subject: None, value: Observable(number as u32) });
    }
    let groups = tree.components.iter().enumerate().map(|(kind, component)| Group {
        name: component.name.text.clone(),
        instances: definitions.names_of(kind).collect(),
        attributes: component.attributes.iter().map(|name| name.text.clone()).collect(),
    });
    let mut atoms: Vec<_> = definitions.atoms.iter().cloned().collect();
    atoms.sort();
    Vocabulary {
        events: messages.into_iter().chain(watches).collect(),
        event_aliases: vec![("received".into(), "receive".into())],
        state_labels,
        atoms,
        groups: groups.collect(),
        constants: tree
            .constants
            .iter()
            .map(|(name, _)| name.text.clone())
            .zip(definitions.constants.iter().cloned())
            .collect(),
        functions: tree
            .functions
            .iter()
            .map(|function| (function.name.text.clone(), function.parameters.len()))
            .collect(),
        inputs: tree.inputs.iter().map(|input| (input.name.text.clone(), input.indices.is_some())).collect(),
        ..Vocabulary::default()
    }
}

impl Model for AbcModel {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        let Program { tree, definitions, .. } = &*self.program;
        let number = match query {
            Query::Attribute { owner, name } => {
                let slot = definitions
                    .slot(owner)
                    .map_err(|why| Diagnostic::error(why).suggest(owner, definitions.slots.keys()))?;
                let component = &tree.components[self.program.kind(slot)];
                let index = component.attribute(name).ok_or_else(|| {
                    let error = Diagnostic::error(format!("`{owner}` has no attribute `{name}`"));
                    error.suggest(name, component.attributes.iter().map(|attribute| &attribute.text))
                })?;
                self.first_observables[slot] + index
            }
            Query::Input { name, index } => {
                let input = tree.inputs.iter().position(|input| &*input.name.text == name);
                let position = input
                    .ok_or(format!("there is no input `{name}`"))
                    .and_then(|input| definitions.inputs.position(input, index));
                self.first_observables[self.program.slots()]
                    + tree.labels.len()
                    + position.map_err(Diagnostic::error)?
            }
            Query::Measure { name, .. } => Err(Diagnostic::error(format!("an AbC model has no measure `{name}`")))?,
        };
        Ok(Observable(number as u32))
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value, Fault> {
        let functions = &self.program.tree.functions;
        let function = functions.iter().position(|f| &*f.name.text == name && f.parameters.len() == arguments.len());
        let function = function
            .ok_or_else(|| Diagnostic::error(format!("there is no function `{name}` of that many arguments")))?;
        let operands = arguments.iter().map(|value| Code::constant(value.clone(), Span::default())).collect();
        Evaluator::new(&self.program.definitions).value(&Code {
            op: Op::Call(function),
            operands,
            span: Span::default(),
        })
    }

    fn is_stochastic(&self) -> bool {
        false
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        Ok(Box::new(AbcCursor::new(self.program.clone())))
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        Ok(Box::new(AbcRun::new(self.program.clone(), Scheduler::UniformSteps)))
    }

    fn walk(&self) -> Result<Box<dyn Run>, Fault> {
        Ok(Box::new(AbcRun::new(self.program.clone(), Scheduler::UniformOutputs)))
    }

    fn translate(&self, to: Translation, _: &Sources) -> Result<Option<String>, Fault> {
        Ok(match to {
            Translation::MachineDot => Some(super::picture::draw(&self.program)),
            Translation::Umc => Some(super::umc::translate(&self.program)?),
            Translation::Prism => None,
        })
    }

    fn input_count(&self) -> InputIndex {
        self.program.definitions.inputs.size().unwrap_or(1)
    }

    fn input(&self, index: InputIndex) -> Vec<(String, Value)> {
        let space = &self.program.definitions.inputs;
        space.dimensions.iter().map(|dimension| dimension.name.clone()).zip(space.get(index)).collect()
    }

    fn usage(&self) -> Vec<&std::sync::atomic::AtomicBool> {
        self.program.usage.iter().flatten().flat_map(|usage| [&usage.fired, &usage.heard]).collect()
    }

    fn coverage(&self) -> Vec<Diagnostic> {
        let program = &self.program;
        let mut warnings = Vec::new();
        for kind in (0..program.machines.len()).filter(|&kind| program.definitions.names_of(kind).next().is_some()) {
            for (action, usage) in program.machines[kind].actions.iter().zip(&program.usage[kind]) {
                let (message, note) = match action.output() {
                    None if !usage.fired.load(Relaxed) => ("this input never fired", "it accepted no message"),
                    Some(_) if !usage.fired.load(Relaxed) => {
                        ("this output never fired", "it was never reached with its guard true")
                    }
                    Some(output) if !output.is_private && !usage.heard.load(Relaxed) => {
                        ("nobody ever received this message", "it was sent, but no addressed component accepted it")
                    }
                    _ => continue,
                };
                warnings.push(Diagnostic::warning(message).at(action.span, note));
            }
        }
        warnings
    }
}
