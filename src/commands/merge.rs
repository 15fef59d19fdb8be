//! `abccheck merge`.

use std::path::PathBuf;

use abccheck_source::Diagnostic;
use clap::{ArgMatches, Args, Command};

use super::check::Check;
use super::simulate::Simulate;
use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::shard::{self, Arguments};

/// Join the shards of a sweep, a simulation or a parameter study into the single run's result
#[derive(Args)]
#[command(after_help = "Example:\n  abccheck check spec.abc --shard 1/2 -o part1.json\n  \
    abccheck check spec.abc --shard 2/2 -o part2.json\n  abccheck merge part1.json part2.json")]
pub(crate) struct Merge {
    /// The files that --shard wrote, in any order
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reports: Reports,
}

impl Merge {
    pub fn run(&self, shared: &Shared, given: &Arguments) -> Fallible<Exit> {
        if let Some(option) = given.options.first() {
            let error = Diagnostic::error(format!("`{option}` has no meaning in a merge"));
            return Err(error.help("the model and its options are those of the shards").into());
        }
        shard::merge(&self.files, &given.local, &shared.output)
    }
}

/// The options for reports that the shards' commands have. They are passed on as given.
struct Reports;

impl Args for Reports {
    fn augment_args(mut merge: Command) -> Command {
        for augment in [Check::augment_args, Simulate::augment_args] {
            let command = augment(Command::new(""));
            for option in command.get_arguments().filter(|option| shard::is_local(option)) {
                if merge.get_arguments().all(|known| known.get_long() != option.get_long()) {
                    merge = merge.arg(option.clone());
                }
            }
        }
        merge
    }

    fn augment_args_for_update(merge: Command) -> Command {
        Self::augment_args(merge)
    }
}

impl clap::FromArgMatches for Reports {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}
