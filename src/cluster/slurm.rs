//! Slurm, through sbatch, squeue and scancel.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::process::{Command, Stdio};

use abccheck_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use crate::failure::{Failure, Fallible};
use crate::terminal::write_file;

/// Slurm allows no larger index, however it is configured.
const MOST_TASKS: u32 = 4_000_000;

/// Whatever varies is an argument, so no text of the user's is ever read by a shell.
const SCRIPT: &str = r#"#!/bin/sh
program=$1 folder=$2
shift 2
case "$*" in
*--threads=*) ;;
*) set -- "$@" "--threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" ;;
esac
exec "$program" task "$@" -- "$folder" "$SLURM_ARRAY_TASK_ID"
"#;

/// A job array that was submitted.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Array {
    pub id: String,
    /// Where it went, if the user chose among several clusters.
    cluster: Option<String>,
}

impl Array {
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // A user's defaults for the program would hide tasks, or make it ask questions.
        let prefix = format!("{}_", program.to_uppercase());
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with(&prefix)) {
            command.env_remove(name);
        }
        command
    }

    /// The tasks that are in the queue, and whether each has begun.
    pub fn queued(&self) -> Fallible<BTreeMap<u32, bool>> {
        // Asking for the array by its id is an error once Slurm has forgotten it.
        let listing =
            output(self.command("squeue").args(["--me", "--all", "--array", "--noheader", "--format=%F %K %T"]))?;
        let task = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [id, task, state] if id == self.id => Some((task.parse().ok()?, state != "PENDING")),
            _ => None,
        };
        Ok(listing.lines().filter_map(task).collect())
    }

    pub fn cancel(&self) -> Fallible<()> {
        output(self.command("scancel").arg("--quiet").arg(&self.id)).map(drop)
    }
}

pub(super) struct Slurm {
    options: Vec<String>,
    for_tasks: Vec<OsString>,
}

impl Slurm {
    pub fn new(sbatch: &[String], tasks: u32, for_tasks: Vec<OsString>) -> Fallible<Self> {
        if tasks > MOST_TASKS {
            return Err(Failure::new(format!(
                "--jobs {tasks} is past Slurm's limit of {MOST_TASKS} tasks in an array"
            )));
        }
        let mut options = Vec::new();
        for text in sbatch {
            let words = shlex::split(text);
            options.extend(words.ok_or_else(|| Failure::new(format!("a quote is not closed in --sbatch {text}")))?);
        }
        let is_ours = |word: &&String| {
            let name = word.split('=').next().unwrap_or_default();
            ["--array", "--wrap", "--wait", "-W", "--test-only"].contains(&name) || name.starts_with("-a")
        };
        if let Some(option) = options.iter().find(is_ours) {
            let error = Diagnostic::error(format!("`{option}` cannot be passed on to sbatch"));
            return Err(error.help("abccheck makes the array, of --jobs tasks, and waits for it").into());
        }
        Ok(Self { options, for_tasks })
    }

    pub fn submit(&self, folder: &Folder, tasks: &BTreeSet<u32>) -> Fallible<Array> {
        let paths = std::env::current_exe().and_then(|program| Ok((program, std::path::absolute(&folder.path)?)));
        let (program, path) = paths.map_err(|cause| Failure::new(format!("cannot find this program: {cause}")))?;
        let script = path.join("task.sh");
        write_file(&script, |out| out.write_all(SCRIPT.as_bytes()))?;
        // Slurm reads the log's name as a pattern, in which a backslash cannot be written.
        let log = match path.to_str().filter(|path| !path.contains('\\')) {
            Some(path) => format!("{}/task-%a.log", path.replace('%', "%%")),
            None => "/dev/null".to_owned(),
        };
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--job-name=abccheck", "--open-mode=append", &format!("--output={log}")]).args(&self.options);
        sbatch.args(["--parsable", &format!("--array={}", ranges(tasks))]);
        let answer = output(sbatch.args([script, program, path]).args(&self.for_tasks))?;
        let array = answer.lines().rev().find_map(|line| {
            let mut fields = line.trim().split(';').map(str::to_owned);
            Some(Array { id: fields.next().filter(|id| id.parse::<u64>().is_ok())?, cluster: fields.next() })
        });
        array.ok_or_else(|| Failure::new(format!("sbatch gave no job id, but said: {}", answer.trim())))
    }
}

/// Such as `1-3,7`.
pub(super) fn ranges(tasks: &BTreeSet<u32>) -> String {
    let tasks: Vec<u32> = tasks.iter().copied().collect();
    let runs = tasks.chunk_by(|task, next| task + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

fn output(command: &mut Command) -> Fallible<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // Ctrl-C must not end an sbatch that has submitted an array and not yet said which.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        Diagnostic::error(format!("cannot run {program}: {cause}")).help(
            "--cluster slurm is for a machine that submits Slurm jobs; elsewhere, use --shard and `abccheck merge`",
        )
    })?;
    if !output.status.success() {
        return Err(Failure::new(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
