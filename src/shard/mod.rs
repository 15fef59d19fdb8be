//! Work that is divided among processes.
//!
//! A shard runs the user's command, in which each engine takes only its [`Share`] of the inputs, runs or rows and keeps
//! what it found. A merge runs the same command on the stored files, and each engine recalls what the shards kept. So the
//! code that draws conclusions and writes reports is the single run's.

mod exact;
mod file;
mod job;
mod runs;
mod share;

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::sync::Arc;

use abccheck_source::Diagnostic;

use crate::cli::{Exit, Shared};
use crate::cluster::{self, Scheduler};
use crate::failure::{Failure, Fallible};
use crate::terminal::Format;
pub(crate) use exact::Exact;
pub(crate) use file::{ShardFile, merge};
pub(crate) use job::{Arguments, Job, is_local};
pub(crate) use runs::series;
pub(crate) use share::{Piece, Shard, Share, misfit};

/// A command, as a function of the options that all commands share.
pub(crate) type Work<'a> = &'a dyn Fn(&Shared) -> Fallible<Exit>;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Several machines", about = None, long_about = None)]
pub(crate) struct DivisionOptions {
    /// Do the K-th of N parts of the inputs, runs or parameter values, and write JSON for `abccheck merge`
    #[arg(long, value_name = "K/N", conflicts_with = "cluster")]
    pub shard: Option<Shard>,
    /// Run the parts as a job array, and merge them
    #[arg(long, value_name = "SCHEDULER", requires = "jobs", ignore_case = true)]
    pub cluster: Option<Scheduler>,
    /// How many tasks the job array has
    #[arg(long, value_name = "N", requires = "cluster")]
    pub jobs: Option<NonZeroU32>,
    /// Options for sbatch, such as '--partition=short --time=30'
    #[arg(long, value_name = "OPTIONS", requires = "cluster", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// Keep the shards and logs in this folder, which the nodes must see [default: a temporary one in .abccheck/]
    #[arg(long, value_name = "FOLDER", requires = "cluster")]
    pub work_dir: Option<PathBuf>,
}

impl DivisionOptions {
    pub fn run(&self, shared: &Shared, given: &Arguments, work: Work<'_>) -> Fallible<Exit> {
        match (self.shard, self.jobs) {
            (Some(shard), _) => write_shard(shard, shared, given, work),
            (_, Some(jobs)) => cluster::run(self, jobs.get(), shared, given, work),
            _ => work(shared),
        }
    }
}

fn write_shard(shard: Shard, shared: &Shared, given: &Arguments, work: Work<'_>) -> Fallible<Exit> {
    if shared.output.format.is_some_and(|format| format != Format::Json) {
        let error = Diagnostic::error("a shard is always written as JSON");
        return Err(error.help("give --format to `abccheck merge`").into());
    }
    if let Some(option) = given.reports.first() {
        return Err(Diagnostic::error(format!("a shard has no --{option}")).help("give it to `abccheck merge`").into());
    }
    let (mut in_part, capture) = (shared.clone(), Arc::default());
    in_part.output.format = Some(Format::Json);
    in_part.output.capture = Some(Arc::clone(&capture));
    let (kept, outcome) = take_part(shard, in_part, work)?;
    let results = serde_json::from_slice(&capture.lock().expect("a panic ends the process")).ok();
    // A model error is among the shard's findings: the single run may end before it comes to it.
    shared.output.write_json(&ShardFile::new(shard, given, kept, outcome.is_err()).beside(results))?;
    outcome
}

/// Finds bad input and work that cannot be divided, without doing any. Warnings are left to the merge.
pub(crate) fn rehearse(shared: &Shared, given: &Arguments, work: Work<'_>) -> Fallible<Job> {
    let mut shared = shared.clone();
    (shared.resources.seed, shared.output.quiet, shared.output.capture) = (Some(0), true, Some(Arc::default()));
    Ok(Job::new(given, take_part(Shard::REHEARSAL, shared, work)?.0.files))
}

/// Does a shard's work. The outer error is one that came before any was divided.
fn take_part(shard: Shard, mut shared: Shared, work: Work<'_>) -> Fallible<(share::Kept, Fallible<Exit>)> {
    shared.model.share = Share::of(shard, shared.resources.seed.is_some());
    let outcome = work(&shared);
    let kept = shared.model.share.into_kept();
    if kept.parts.is_empty() { Err(outcome.err().unwrap_or_else(indivisible)) } else { Ok((kept, outcome)) }
}

fn indivisible() -> Failure {
    let error = Diagnostic::error("this work cannot be divided into shards");
    let help = "a sweep, a parameter study and a fixed number of runs (--engine statistical --runs N) can";
    error.help(help).into()
}
