//! A CARMA system behind the model interface.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use abccheck_frontend::carma::Type;
use abccheck_frontend::carma::tree::Branch;
use abccheck_lts::{
    self as lts, Cursor, EventName, Interner, Label, MeanField, Measure, Model, Observable, Query, Run, Translation,
    Vocabulary, random_stream,
};
use abccheck_source::{Diagnostic, Fault, Sources, Span};
use parking_lot::Mutex;

use super::cursor::{Explorer, reachable_branches};
use super::dice::Dice;
use super::evaluate::{Evaluator, Question};
use super::network;
use super::program::{Configuration, Program};
use super::simulator::Simulator;
use super::value::Value;

/// What the cursors, runs and mean fields of a model share.
pub struct Shared {
    pub program: Program,
    /// With a random start, one that is possible.
    pub initial: Configuration,
    /// The first random value in the global store or the collective.
    pub random_start: Option<Span>,
    /// By branch: whether a cursor has seen it taken.
    taken: Vec<AtomicBool>,
    questions: Mutex<Interner<Question>>,
}

impl Shared {
    #[inline]
    pub fn note_taken(&self, branch: usize) {
        // Reading first leaves the cache line shared among threads.
        if !self.taken[branch].load(Relaxed) {
            self.taken[branch].store(true, Relaxed);
        }
    }

    /// What an observable asks. `known` saves a thread from taking the lock again.
    pub fn question<'a>(&self, known: &'a mut Vec<Question>, what: Observable) -> &'a Question {
        if known.len() <= what.0 as usize {
            known.extend_from_slice(&self.questions.lock().items()[known.len()..]);
        }
        &known[what.0 as usize]
    }
}

pub struct Carma {
    shared: Arc<Shared>,
    vocabulary: Vocabulary,
}

impl Carma {
    pub fn new(program: Program) -> Result<Self, Fault> {
        let initial = Evaluator::local(&program, 0.0).with(&mut Dice::random(random_stream(0, 0))).start()?;
        let parts = [&program.system().store, &program.system().collective];
        let random_start = parts.into_iter().find_map(|part| program.model.statement_reads(part).random);
        let vocabulary = vocabulary(&program)?;
        let taken = program.branches.iter().map(|_| AtomicBool::new(false)).collect();
        Ok(Self {
            shared: Arc::new(Shared { program, initial, random_start, taken, questions: Mutex::default() }),
            vocabulary,
        })
    }

    fn arguments<'a>(
        &self,
        name: &str,
        given: &[lts::Value],
        wanted: impl ExactSizeIterator<Item = &'a Type>,
    ) -> Result<Vec<Value>, Fault> {
        if given.len() != wanted.len() {
            let plural = if wanted.len() == 1 { "" } else { "s" };
            return Err(Diagnostic::error(format!(
                "`{name}` takes {} argument{plural}, not {}",
                wanted.len(),
                given.len()
            ))
            .into());
        }
        let argument = |(given, wanted): (&lts::Value, &Type)| {
            let error = || {
                Diagnostic::error(format!("`{name}` takes an argument of type `{wanted}`, and `{given}` is not one"))
                    .into()
            };
            imported(&self.shared.program, given, wanted).ok_or_else(error)
        };
        given.iter().zip(wanted).map(argument).collect()
    }
}

impl Model for Carma {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        let (model, globals) = (&self.shared.program.model, &self.shared.program.system().globals);
        let question = match query {
            Query::Measure { name, arguments } => {
                let Some(measure) = model.measures.iter().position(|measure| &*measure.name == name) else {
                    let error = Diagnostic::error(format!("the model has no measure `{name}`"));
                    return Err(error.suggest(name, model.measures.iter().map(|measure| &measure.name)).into());
                };
                if let Some(lacking) = lacking_global(&self.shared.program, measure) {
                    let message = format!(
                        "the measure `{name}` reads `global.{}`, which this system lacks",
                        model.globals[lacking]
                    );
                    return Err(Diagnostic::error(message).into());
                }
                Question::Measure(
                    measure,
                    self.arguments(name, arguments, model.measures[measure].parameters.iter().map(|it| &it.1))?,
                )
            }
            Query::Attribute { owner: "global", name } => {
                match globals.iter().find(|&&global| &*model.globals[global] == name) {
                    Some(&global) => Question::Global(global),
                    None => {
                        let error = Diagnostic::error(format!("the system has no global attribute `{name}`"));
                        return Err(error.suggest(name, globals.iter().map(|&global| &model.globals[global])).into());
                    }
                }
            }
            Query::Attribute { owner, name } => {
                let error =
                    Diagnostic::error(format!("`{owner}.{name}` cannot be read: CARMA's components have no names"));
                return Err(error.help(format!("declare a measure, such as `measure m = max{{ my.{name} }};`")).into());
            }
            Query::Input { name, .. } => {
                return Err(Diagnostic::error(format!("the model has no input `{name}`")).into());
            }
        };
        Ok(Observable(self.shared.questions.lock().intern(question)))
    }

    fn call(&self, name: &str, arguments: &[lts::Value]) -> Result<lts::Value, Fault> {
        let program = &self.shared.program;
        let found = program.model.functions.iter().find(|function| &*function.name == name);
        let function = found.ok_or_else(|| Diagnostic::error(format!("the model has no function `{name}`")))?;
        let arguments = self.arguments(name, arguments, function.parameters.iter())?;
        Ok(program.exported(&Evaluator::local(program, 0.0).apply(function, &arguments)?))
    }

    fn is_stochastic(&self) -> bool {
        true
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        Ok(Box::new(Explorer::new(self.shared.clone())?))
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        Ok(Box::new(Simulator::new(self.shared.clone())))
    }

    fn mean_field(&self) -> Result<Box<dyn MeanField>, Fault> {
        Ok(Box::new(network::Equations::new(&self.shared)?))
    }

    fn coverage(&self) -> Vec<Diagnostic> {
        let model = &self.shared.program.model;
        let idle =
            reachable_branches(&self.shared).into_iter().filter(|&branch| !self.shared.taken[branch].load(Relaxed));
        let warn = |branch: &Branch| {
            let kind = if branch.payload().is_some() { "output" } else { "input" };
            let warning =
                Diagnostic::warning(format!("this {kind} of `{}` never happens", model.actions[branch.action]));
            warning.at(branch.span, "no reachable state allows it")
        };
        idle.map(|branch| warn(&model.branches[branch])).collect()
    }

    fn translate(&self, to: Translation, sources: &Sources) -> Result<Option<String>, Fault> {
        if to != Translation::Prism {
            return Ok(
                (to == Translation::MachineDot).then(|| super::picture::draw(&self.shared.program.model, sources))
            );
        }
        let (mut measures, mut questions) = (Vec::new(), Vec::new());
        for Measure { name, default_arguments, .. } in &self.vocabulary.measures {
            for arguments in default_arguments {
                let what = self.observable(Query::Measure { name, arguments })?;
                let label = Label { name: name.clone(), terms: arguments.clone() };
                measures.push((label.to_string(), self.shared.question(&mut questions, what).clone()));
            }
        }
        Ok(network::prism(&self.shared, &measures))
    }
}

/// A measure is written for all of a file's systems, whose global stores may differ.
fn lacking_global(program: &Program, measure: usize) -> Option<usize> {
    let read = program.model.reads([&program.model.measures[measure].value]).globals;
    read.into_iter().find(|global| !program.system().globals.contains(global))
}

fn vocabulary(program: &Program) -> Result<Vocabulary, Fault> {
    let (model, mut vocabulary) = (&program.model, Vocabulary::default());
    let mut positions = hashbrown::HashMap::new();
    for branch in &model.branches {
        let name = &model.actions[branch.action].name;
        let position = *positions.entry(name).or_insert_with(|| {
            let event = EventName { name: name.clone(), has_subject: false, has_message: false, most_terms: 0 };
            vocabulary.events.push(event);
            vocabulary.events.len() - 1
        });
        let most_terms = &mut vocabulary.events[position].most_terms;
        *most_terms = branch.payload().map_or(0, <[_]>::len).max(*most_terms);
    }
    let space = program.space.iter().flat_map(|space| space.names());
    vocabulary.atoms = model.members.iter().copied().chain(space).map(|symbol| model.name(symbol).clone()).collect();
    vocabulary.atoms.push("none".into());
    vocabulary.atoms.sort();
    vocabulary.atoms.dedup();
    let constants = model.constants.iter().zip(program.constants.iter().flatten());
    vocabulary.constants =
        constants.map(|(constant, value)| (constant.name.clone(), program.exported(value))).collect();
    vocabulary.functions =
        model.functions.iter().map(|function| (function.name.clone(), function.parameters.len())).collect();
    for (_, measure) in model.measures.iter().enumerate().filter(|&(index, _)| lacking_global(program, index).is_none())
    {
        let mut default_arguments = Vec::new();
        if measure.ranges.len() == measure.parameters.len() {
            let combinations = Evaluator::local(program, 0.0).combinations(&measure.ranges)?;
            default_arguments
                .extend(combinations.iter().map(|values| values.iter().map(|it| program.exported(it)).collect()));
        }
        let parameters = measure.parameters.iter().map(|(name, _)| name.clone()).collect();
        vocabulary.measures.push(Measure { name: measure.name.clone(), parameters, default_arguments });
    }
    Ok(vocabulary)
}

/// The value of a type that a formula's value stands for.
fn imported(program: &Program, given: &lts::Value, wanted: &Type) -> Option<Value> {
    let model = &program.model;
    let all = |items: &[lts::Value], of: &Type| {
        items.iter().map(|item| imported(program, item, of)).collect::<Option<Vec<_>>>()
    };
    match (given, wanted) {
        (_, Type::Int) => {
            given.number().filter(|&number| f64::from(number as i32) == number).map(|it| Value::Int(it as i32))
        }
        (_, Type::Real) => given.number().map(Value::real),
        (lts::Value::Bool(truth), Type::Bool) => Some(Value::Bool(*truth)),
        (lts::Value::Atom(name), Type::Enum(_)) => {
            model.members.iter().find(|&&member| model.name(member) == name).map(|&member| Value::Symbol(member))
        }
        (_, Type::Location) => {
            program.space.as_ref()?.locations().parts().iter().find(|node| program.exported(node).same(given)).cloned()
        }
        (lts::Value::Vector(items), Type::List(of)) => Some(Value::List(all(items, of)?.into())),
        (lts::Value::Vector(items), Type::Set(of)) => Some(Value::set(all(items, of)?)),
        (lts::Value::Vector(items), Type::Record(name)) => {
            let record = model.records.iter().position(|it| it.name == *name && it.fields.len() == items.len())?;
            let fields =
                items.iter().zip(&model.records[record].fields).map(|(item, (_, of))| imported(program, item, of));
            Some(Value::Record(record as u32, fields.collect::<Option<Vec<_>>>()?.into()))
        }
        _ => None,
    }
}
