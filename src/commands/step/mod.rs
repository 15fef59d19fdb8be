//! `abccheck step`.

mod moving;
mod order;
mod viewing;

use std::path::PathBuf;

use abccheck_lts::{InputIndex, Random, random_stream};
use abccheck_source::Diagnostic;
use serde_json::json;

use crate::cli::{Exit, Shared};
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, Wanted};
use crate::report::{self, grouped, json};
use crate::terminal::{self, Format, OutputOptions, Palette, Prompt};
use crate::verify::{ProbabilityOptions, admitted_input, random_inputs};
use crate::walk::{Recorded, Walk};
use order::Order;

/// Walk a model by hand, or along a saved trace
#[derive(clap::Args)]
#[command(after_help = format!(
    "Commands, from the terminal or a pipe:\n{}\nExamples:\n  abccheck step spec.abc\n  \
    abccheck step spec.abc --trace result.json --prop F4\n  printf 'random 5\\nshow\\n' | abccheck step spec.abc --seed 1",
    order::help()
))]
pub(crate) struct Step {
    /// The model file
    model: PathBuf,
    /// Begin by following this trace, as `check --format json` or `save` wrote it, on its input
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Whose trace to follow [default: the first counter-example]
    #[arg(long = "prop", value_name = "NAME", requires = "trace")]
    property: Option<String>,
    #[command(flatten)]
    probability: ProbabilityOptions,
}

/// One system, and how far the user has come in it.
struct Stepper<'a> {
    command: &'a Step,
    shared: &'a Shared,
    loaded: Loaded,
    input: InputIndex,
    walk: Walk,
    /// Made at the first random step, which prints its seed.
    random: Option<Random>,
    /// What the current command has to show.
    text: String,
}

impl Step {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        shared.output.format_among(&[Format::Text])?;
        if !shared.output.is_standard_output() {
            return Err(Diagnostic::error("`step` writes no file of results")
                .help("its `save` writes the walk")
                .into());
        }
        let recorded = self.trace.as_ref().map(|file| Recorded::read(file, self.property.as_deref())).transpose()?;
        let (mut stepper, mut prompt) = (Stepper::open(self, shared, recorded.as_ref())?, Prompt::new());
        if prompt.is_interactive() {
            prompt.show("Type a step's number to take it, `help` for the other commands, or `quit`.\n");
        }
        let mut outcome = match recorded {
            Some(recorded) => stepper.follow(&recorded),
            None => stepper.introduce().and_then(|()| stepper.list(false)),
        };
        let mut exit = Exit::Success;
        loop {
            prompt.show(&std::mem::take(&mut stepper.text));
            if let Err(failure) = outcome {
                terminal::say(&report::failure(&failure, Palette::of_stderr()));
                // A person has seen the mistake; a script has not.
                exit = if prompt.is_interactive() { exit } else { Exit::BadInput };
            }
            if shared.resources.take_interrupt() && !prompt.is_interactive() {
                return Ok(exit.max(Exit::Unknown));
            }
            let Some(line) = shared.resources.while_idle(|| prompt.read())? else { return Ok(exit) };
            outcome = match Order::parse(&line) {
                Ok(Some(Order::Quit)) => return Ok(exit),
                order => order.and_then(|order| order.map_or(Ok(()), |order| stepper.obey(order))),
            };
        }
    }
}

impl<'a> Stepper<'a> {
    /// On the input of the trace; or else the first that the pins and assumptions allow, or with a seed a random one.
    fn open(command: &'a Step, shared: &'a Shared, recorded: Option<&Recorded>) -> Fallible<Self> {
        let mut pinned = shared.clone();
        if let Some(recorded) = recorded.filter(|recorded| !recorded.input.is_empty()) {
            pinned.model.inputs.clone_from(&recorded.input);
        }
        let loaded = super::open(&command.model, &pinned, Wanted::All)?;
        let mut cursor = loaded.model.cursor().map_err(|fault| loaded.failure(fault))?;
        let candidates: Box<dyn Iterator<Item = InputIndex>> = match shared.resources.seed {
            Some(seed) => Box::new(random_inputs(&loaded, random_stream(seed, 1))),
            None => Box::new(0..loaded.model.input_count()),
        };
        let (input, initial) = admitted_input(&loaded, candidates, |input| cursor.start(input))?;
        Ok(Self { command, shared, loaded, input, walk: Walk::new(cursor, initial), random: None, text: String::new() })
    }

    fn introduce(&mut self) -> Fallible<()> {
        let (count, input) = (self.loaded.model.input_count(), self.loaded.model.input(self.input));
        self.text += &format!("{}\n", self.shared.output.palette().strong(&self.loaded.name));
        if count > 1 {
            self.text +=
                &format!("This is one of {} inputs. --input pins another, and --seed draws one.\n", grouped(count));
        }
        let initial = self.walk.snapshot().map_err(|fault| self.loaded.failure(fault))?;
        self.narrate(|narrator| {
            narrator.input(&input);
            narrator.heading("Initial state");
            narrator.values(&initial.parts);
        });
        self.text.push('\n');
        Ok(())
    }

    fn obey(&mut self, order: Order<'_>) -> Fallible<()> {
        match order {
            Order::Take(number) => self.take(number),
            Order::Random(count) => self.wander(count),
            Order::Undo(count) => self.undo(count),
            Order::Redo(count) => self.redo(count),
            Order::Steps => self.list(true),
            Order::Show(component) => self.show(component),
            Order::Eval(formula) => self.evaluate(formula),
            Order::Trace => {
                self.recount(0, true);
                Ok(())
            }
            Order::Save(file) => self.save(file),
            Order::Load(file, property) => {
                let recorded = Recorded::read(&file, property.as_deref())?;
                // Reading the model again takes in both the trace's input and any edits.
                *self = Self { random: self.random.clone(), ..Self::open(self.command, self.shared, Some(&recorded))? };
                self.follow(&recorded)
            }
            Order::Help | Order::Quit => {
                self.text += &order::help();
                Ok(())
            }
        }
    }

    fn follow(&mut self, recorded: &Recorded) -> Fallible<()> {
        self.introduce()?;
        let fit = self.walk.follow(&recorded.trace, &self.shared.resources.limits());
        let whose = recorded.property.as_ref().map_or(String::new(), |name| format!(" for {name}"));
        self.text += &format!("The trace{whose} has {}.\n", report::counted(recorded.trace.steps.len() as u64, "step"));
        self.recount(0, false);
        let fit = fit.map_err(|fault| self.loaded.failure(fault))?;
        if !fit.initial_differences.is_empty() {
            let warning = Diagnostic::warning("the trace starts from another state; was it made with other options?");
            self.shared.output.warn(&[warning.help(fit.initial_differences.join("\n"))], &self.loaded.sources);
        }
        self.list(false)?;
        fit.misfit.map_or(Ok(()), |misfit| Err(self.loaded.failure(misfit)))
    }

    fn save(&mut self, file: PathBuf) -> Fallible<()> {
        let trace = self.walk.trace().map_err(|fault| self.loaded.failure(fault))?;
        let said = format!("Saved {} in {}.\n", report::counted(trace.steps.len() as u64, "step"), file.display());
        let output = OutputOptions { file: Some(file), ..OutputOptions::default() };
        output.check_target(&self.loaded.sources)?;
        output.write_json(&json!({
            "version": json::VERSION,
            "model": self.loaded.name,
            "input": json::assignments(&self.loaded.model.input(self.input)),
            "trace": json::trace(&trace, &self.loaded.sources),
        }))?;
        self.text += if output.is_standard_output() { "" } else { &said };
        Ok(())
    }
}

fn no_step() -> Failure {
    Failure::new("no step is possible in this state")
}
