//! What all the shards of one result have in common: a command, its options and the files that it reads.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::PathBuf;

use abccheck_source::Sources;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory};
use serde::{Deserialize, Serialize};

use super::{Share, misfit};
use crate::cli::{Cli, Exit};
use crate::failure::{Failure, Fallible};

/// The options that say how work is divided.
const DIVIDING: [&str; 5] = ["shard", "cluster", "jobs", "sbatch", "work-dir"];
const LOCAL: [&str; 6] = ["threads", "max-memory", "timeout", "format", "quiet", "full-trace"];

/// Whether an option is about one process or the form of its output, and not about the result. Any file but a property
/// file is taken for an output, so that a shard from elsewhere cannot make a merge write one.
pub(crate) fn is_local(option: &Arg) -> bool {
    let is_file = option.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    option.get_long().is_some_and(|name| LOCAL.contains(&name) || (is_file && name != "props")) && !is_dividing(option)
}

fn is_dividing(option: &Arg) -> bool {
    option.get_long().is_some_and(|name| DIVIDING.contains(&name))
}

/// A command line, with each option spelt `--name=value`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arguments {
    pub command: String,
    pub model: String,
    /// Those that the result depends on, in an order that does not depend on how they were typed.
    pub options: Vec<String>,
    pub local: Vec<OsString>,
    /// The names of the local options that ask for a further file.
    pub reports: Vec<String>,
}

impl Arguments {
    pub fn of(grammar: &clap::Command, matches: &ArgMatches) -> Self {
        let Some((command, matches)) = matches.subcommand() else { return Self::default() };
        let mut given = Self { command: command.to_owned(), ..Self::default() };
        let mut options = Vec::new();
        for option in grammar.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments) {
            let id = option.get_id().as_str();
            if !matches.ids().any(|known| known == id) || matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let positions = matches.indices_of(id).into_iter().flatten().chain(std::iter::repeat(0));
            for (value, position) in matches.get_raw(id).into_iter().flatten().zip(positions) {
                let Some(name) = option.get_long() else {
                    given.model = value.to_string_lossy().into_owned();
                    continue;
                };
                let mut word = OsString::from(format!("--{name}"));
                if option.get_action().takes_values() {
                    word.extend(["=".as_ref(), value]);
                }
                if is_local(option) {
                    given.local.push(word);
                    given.reports.extend((name != "output" && !LOCAL.contains(&name)).then(|| name.to_owned()));
                } else if !is_dividing(option) {
                    // Properties are answered in the order given, however they are named.
                    let kind = if name == "formula" { "prop" } else { name };
                    options.push((kind, position, word.to_string_lossy().into_owned()));
                }
            }
        }
        options.sort();
        Self { options: options.into_iter().map(|option| option.2).collect(), ..given }
    }
}

/// Stored shards depend on this layout.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Job {
    /// The release of abccheck.
    pub release: String,
    pub command: String,
    pub model: String,
    pub options: Vec<String>,
    /// The name and text of every file that was read.
    pub files: Vec<(String, String)>,
}

impl Job {
    pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

    pub fn new(given: &Arguments, files: Vec<(String, String)>) -> Self {
        let Arguments { command, model, options, .. } = given.clone();
        Self { release: Self::RELEASE.to_owned(), command, model, options, files }
    }

    /// How another job differs from this one. Files may have other paths, as they do on other machines.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let options = |job: &Self| -> Vec<String> {
            job.options.iter().filter(|option| !option.starts_with("--props=")).cloned().collect()
        };
        let (ours, theirs) = (options(self), options(other));
        let changed = self.files.iter().zip(&other.files).find(|(ours, theirs)| ours.1 != theirs.1);
        if self.release != other.release {
            Some(format!("another version of abccheck: {}, not {}", other.release, self.release))
        } else if self.command != other.command {
            Some(format!("another command: `{}`, not `{}`", other.command, self.command))
        } else if let Some((_, (name, _))) = changed {
            Some(format!("another model: the text of {name} differs"))
        } else if self.files.len() != other.files.len() {
            Some("another model: its property files differ".to_owned())
        } else if ours != theirs {
            let [theirs, ours] = [theirs, ours].map(|all| if all.is_empty() { "none".into() } else { all.join(" ") });
            Some(format!("other options: {theirs}, not {ours}"))
        } else {
            None
        }
    }

    /// Runs the command on the stored files, with these further options.
    pub fn run(&self, local: &[OsString], share: Share) -> Fallible<Exit> {
        let mut grammar = Cli::command();
        grammar.build();
        let known: Vec<&Arg> = grammar.find_subcommand(&self.command).ok_or_else(misfit)?.get_arguments().collect();
        let is_plain = |word: &String| {
            let name = word.strip_prefix("--").and_then(|word| word.split('=').next());
            let option = known.iter().find(|option| name.is_some() && option.get_long() == name);
            option.is_some_and(|option| !is_local(option) && !is_dividing(option))
        };
        if !known.iter().any(|option| is_dividing(option)) || !self.options.iter().all(is_plain) {
            return Err(misfit());
        }
        let mut words: Vec<OsString> = vec!["abccheck".into(), (&self.command).into()];
        words.extend(self.options.iter().map(Into::into).chain(local.iter().cloned()));
        words.extend(["--".into(), (&self.model).into()]);
        let mut cli = Cli::read(words).map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::new(format!("the shards are of `abccheck {}`: {cause}", self.command))
        })?;
        cli.shared.model.sources = Sources::bundled(self.files.clone());
        cli.shared.model.share = share;
        cli.run()
    }
}
