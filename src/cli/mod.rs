//! The command line.

mod memory;
pub(crate) mod numbers;
mod resources;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{check, explore, export, fluid, lint, manual, merge, new, simulate, steady, step, test};
use crate::failure::{Failure, Fallible};
use crate::load::ModelOptions;
use crate::shard::Arguments;
use crate::terminal::{self, OutputOptions};
pub(crate) use memory::default_limit as default_memory_limit;
pub(crate) use resources::Resources;

/// Model checking and simulation of collective systems: AbC, CARMA, PALOMA and PEPA
#[derive(Parser)]
#[command(name = "abccheck", version, max_term_width = 110)]
#[command(override_usage = "abccheck [check] <MODEL> [OPTIONS]\n       abccheck <COMMAND> [OPTIONS]")]
#[command(after_help = "Example:\n  abccheck spec.abc --prop F2a\n\n\
    Exit codes: 0 all holds, 1 a property fails, 2 bad input or a model error, 3 a limit left something unknown")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    pub shared: Shared,
    #[arg(skip)]
    given: Arguments,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Explore(explore::Explore),
    Test(test::Test),
    Lint(lint::Lint),
    Simulate(simulate::Simulate),
    Fluid(fluid::Fluid),
    Steady(steady::Steady),
    Step(step::Step),
    Export(export::Export),
    Merge(merge::Merge),
    New(new::New),
    Completions(manual::Completions),
    Man(manual::Manual),
    #[command(hide = true)]
    Task(crate::cluster::Task),
}

/// The options that every command takes.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Shared {
    #[command(flatten)]
    pub model: ModelOptions,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    pub output: OutputOptions,
}

/// In order of precedence: of several, the greatest is the process's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Success,
    Unknown,
    Failed,
    BadInput,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Failed => 1,
            Self::BadInput => 2,
            Self::Unknown => 3,
        }
    }
}

impl Cli {
    /// Reads a command line, which starts with the program's name.
    pub fn read(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let mut grammar = Self::command();
        let matches = grammar.try_get_matches_from_mut(words)?;
        Ok(Self { given: Arguments::of(&grammar, &matches), ..Self::from_arg_matches(&matches)? })
    }

    /// Runs the command, here or on a cluster, whole or in part.
    pub fn run(&self) -> Fallible<Exit> {
        let division = match &self.command {
            Command::Check(command) => &command.division,
            Command::Explore(command) => &command.division,
            Command::Simulate(command) => &command.division,
            Command::Steady(command) => &command.division,
            _ => return dispatch(self, &self.shared),
        };
        division.run(&self.shared, &self.given, &|shared| dispatch(self, shared))
    }
}

fn dispatch(Cli { command, given, .. }: &Cli, shared: &Shared) -> Fallible<Exit> {
    match command {
        Command::Check(command) => command.run(shared),
        Command::Explore(command) => command.run(shared),
        Command::Test(command) => command.run(shared),
        Command::Lint(command) => command.run(shared),
        Command::Simulate(command) => command.run(shared),
        Command::Fluid(command) => command.run(shared),
        Command::Steady(command) => command.run(shared),
        Command::Step(command) => command.run(shared),
        Command::Export(command) => command.run(shared),
        Command::Merge(command) => command.run(shared, given),
        Command::New(command) => command.run(shared),
        Command::Completions(command) => command.run(shared),
        Command::Man(command) => command.run(shared),
        Command::Task(command) => command.run(given),
    }
}

/// Runs the command that the process was started with.
pub fn run_command_line() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        terminal::say(&format!("abccheck met an internal error and gives no result. Please report it.\n{panic}\n"));
        terminal::exit_now(Exit::BadInput);
    }));
    let cli = Cli::read(with_command_word(std::env::args_os().collect())).unwrap_or_else(|error| error.exit());
    resources::catch_interrupts();
    ExitCode::from(cli.shared.resources.with_threads(|| cli.run()).unwrap_or_else(refuse).code())
}

fn refuse(failure: Failure) -> Exit {
    terminal::say(&crate::report::failure(&failure, terminal::Palette::of_stderr()));
    Exit::BadInput
}

/// Runs a command for the targets in `fuzz/`, and gives its exit code.
#[cfg(fuzzing)]
pub fn run_for_fuzzing(words: Vec<OsString>) -> u8 {
    static POOL: std::sync::LazyLock<rayon::ThreadPool> = std::sync::LazyLock::new(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(abccheck_source::limits::STACK_SIZE);
        pool.build().expect("one thread can start")
    });
    POOL.install(|| Cli::read(words).expect("a target's command is valid").run().unwrap_or_else(refuse).code())
}

/// `abccheck MODEL` is `abccheck check MODEL`.
fn with_command_word(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let mut cli = Cli::command();
    cli.build();
    let takes_value = |flag: &str| {
        let names = |option: &clap::Arg| {
            option.get_long().is_some_and(|long| Some(long) == flag.strip_prefix("--"))
                || option.get_short().is_some_and(|short| flag == format!("-{short}"))
        };
        cli.get_arguments().find(|option| names(option)).map(|option| option.get_action().takes_values())
    };
    let mut words = arguments.iter().skip(1).map(|word| word.to_string_lossy());
    let names_command = loop {
        let Some(word) = words.next() else { break true };
        match word.split_once('=').map_or((takes_value(&word), true), |(flag, _)| (takes_value(flag), false)) {
            (Some(true), true) => drop(words.next()),
            (Some(_), _) => {}
            // A misspelt command is left for the parser to suggest the right one.
            (None, _) => {
                let is_word = word.chars().all(char::is_alphabetic) && !std::path::Path::new(&*word).exists();
                break is_word || cli.find_subcommand(&*word).is_some();
            }
        }
    };
    if !names_command {
        arguments.insert(1, "check".into());
    }
    arguments
}
