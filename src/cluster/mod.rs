//! Runs a command's shards as a job array, and merges them.

mod folder;
mod slurm;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;

use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::shard::{self, Arguments, DivisionOptions, Share, Work};
use folder::{Folder, Plan};
use slurm::Slurm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Scheduler {
    Slurm,
}

/// The limits that apply to each task, and not to the wait for all of them.
const FOR_TASKS: [&str; 3] = ["--threads=", "--max-memory=", "--timeout="];

pub(crate) fn run(
    options: &DivisionOptions,
    jobs: u32,
    shared: &Shared,
    given: &Arguments,
    work: Work<'_>,
) -> Fallible<Exit> {
    let is_for_tasks = |word: &OsString| FOR_TASKS.iter().any(|name| word.to_string_lossy().starts_with(name));
    let (for_tasks, for_merge): (Vec<_>, Vec<_>) = given.local.iter().cloned().partition(is_for_tasks);
    let slurm = Slurm::new(&options.sbatch, jobs, for_tasks)?;

    let job = shard::rehearse(shared, given, work)?;
    let fresh_seed = shared.resources.seed.is_none().then(|| shared.resources.seed());
    let plan = Plan { job, tasks: jobs, fresh_seed, submitted: Vec::new() };
    let mut folder = Folder::open(options.work_dir.as_deref(), plan)?;
    if !watch::complete(&slurm, &mut folder, shared)? {
        return Ok(Exit::Unknown);
    }
    let files: Vec<PathBuf> = (1..=jobs).map(|task| folder.shard_file(task)).collect();
    let exit = shard::merge(&files, &for_merge, &shared.output)?;
    if options.work_dir.is_none() && shared.resources.limits_without_timeout().ended().is_none() {
        folder.remove();
    }
    Ok(exit)
}

/// What a node runs: one shard of the job in a working folder
#[derive(clap::Args)]
pub(crate) struct Task {
    folder: PathBuf,
    index: u32,
}

impl Task {
    pub fn run(&self, given: &Arguments) -> Fallible<Exit> {
        let plan = Plan::read(&self.folder)?;
        let mut output = OsString::from("--output=");
        output.push(folder::shard_file(&self.folder, self.index));
        let mut local = given.local.clone();
        local.extend([format!("--shard={}/{}", self.index, plan.tasks).into(), output]);
        let exit = plan.seeded_job().run(&local, Share::default())?;
        // A shard's verdicts are no failure of the task.
        let is_whole = shard::ShardFile::read(&folder::shard_file(&self.folder, self.index))?.cut_short.is_none();
        Ok(if is_whole { Exit::Success } else { exit.max(Exit::Unknown) })
    }
}
