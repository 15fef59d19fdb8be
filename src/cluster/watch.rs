//! Sees every task through: submits those without a shard, follows the queue, and submits again those that were lost.

use std::collections::{BTreeMap, BTreeSet};
use std::io::IsTerminal;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use abccheck_lts::{Limit, Limits};
use abccheck_source::Diagnostic;

use super::folder::Folder;
use super::slurm::{Slurm, ranges};
use crate::cli::Shared;
use crate::failure::{Failure, Fallible};
use crate::report::counted;
use crate::terminal;

const MOST_ATTEMPTS: u32 = 3;
/// The pause between two looks at the queue is a twentieth of the wait so far, within these bounds.
const PAUSE: (Duration, Duration) = (Duration::from_millis(500), Duration::from_secs(30));
/// How long the controller may be silent, as it is while it restarts.
const PATIENCE: Duration = Duration::from_secs(600);
/// How long a shard may take to show on a shared file system, times the attempts made.
const GRACE: Duration = Duration::from_secs(2);

/// Whether every shard is there. If not, the user has been told why.
pub(super) fn complete(slurm: &Slurm, folder: &mut Folder, shared: &Shared) -> Fallible<bool> {
    let limits = shared.resources.limits_without_timeout();
    let is_whole = |task| folder.shard(task).is_some_and(|shard| shard.cut_short.is_none());
    let open = (1..=folder.plan.tasks).filter(|&task| !is_whole(task)).map(|task| (task, Task::default())).collect();
    let mut watch = Watch { slurm, folder, open, given_up: BTreeMap::new(), is_quiet: shared.output.quiet };
    if watch.finished() > 0 {
        watch.note(format!("Resuming from {}: {}.", watch.folder.path.display(), watch.standing()));
    }
    shared.output.with_progress(&limits, "tasks", || watch.follow(&limits))?;
    let Watch { folder, open, given_up, .. } = &watch;
    if !open.is_empty() {
        folder.plan.submitted.iter().try_for_each(|array| array.cancel())?;
        terminal::say(&format!("Interrupted: {}, and the others are cancelled.\n", watch.standing()));
    }
    let errors = given_up.iter().map(|(task, why)| {
        let log = folder.log_file(task);
        let text = String::from_utf8_lossy(&std::fs::read(&log).unwrap_or_default()).into_owned();
        let last = text.lines().rfind(|line| !line.trim().is_empty()).map(str::trim);
        let error = Diagnostic::error(format!("task {task} {why}"));
        last.map_or(error.clone(), |last| error.help(format!("{} ends: {last}", log.display())))
    });
    let failure = Failure { diagnostics: errors.collect(), ..Failure::default() };
    terminal::say(&crate::report::failure(&failure, terminal::Palette::of_stderr()));
    let is_complete = open.is_empty() && given_up.is_empty();
    if !is_complete {
        terminal::say(&format!("There is no result yet. The same command resumes from {}.\n", folder.path.display()));
    }
    Ok(is_complete)
}

#[derive(Default)]
struct Task {
    attempts: u32,
    /// When it was first found to have left the queue with no shard.
    gone_since: Option<Instant>,
}

struct Watch<'a> {
    slurm: &'a Slurm,
    folder: &'a mut Folder,
    open: BTreeMap<u32, Task>,
    given_up: BTreeMap<u32, String>,
    is_quiet: bool,
}

impl Watch<'_> {
    fn note(&self, text: String) {
        if !self.is_quiet {
            // A progress bar may be on the line.
            let clear = if std::io::stderr().is_terminal() { "\r\x1b[2K" } else { "" };
            terminal::say(&format!("{clear}{text}\n"));
        }
    }

    fn finished(&self) -> u64 {
        u64::from(self.folder.plan.tasks) - (self.open.len() + self.given_up.len()) as u64
    }

    fn standing(&self) -> String {
        format!("{} of {} finished", self.finished(), counted(self.folder.plan.tasks.into(), "task"))
    }

    /// Returns when no task is open, or at an interrupt.
    fn follow(&mut self, limits: &Limits) -> Fallible<()> {
        let (start, mut answered, mut shown) = (Instant::now(), None, String::new());
        limits.progress().total.store(self.folder.plan.tasks.into(), Relaxed);
        while !self.open.is_empty() && limits.ended().is_none() {
            match self.queued() {
                Ok(queued) => {
                    answered = Some(Instant::now());
                    self.review(&queued)?;
                    limits.progress().done.store(self.finished(), Relaxed);
                    let running = self.open.keys().filter(|task| queued.get(task) == Some(&true)).count();
                    let status = format!("{}, {running} running", self.standing());
                    if status != shown && !std::io::stderr().is_terminal() {
                        self.note(status.clone());
                    }
                    shown = status;
                }
                Err(_) if answered.is_some_and(|answered| answered.elapsed() < PATIENCE) => {}
                Err(failure) => return Err(failure),
            }
            let until = Instant::now() + (start.elapsed() / 20).clamp(PAUSE.0, PAUSE.1);
            while !self.open.is_empty() && Instant::now() < until && limits.ended().is_none() {
                std::thread::sleep(Duration::from_millis(50));
            }
        }
        Ok(())
    }

    /// The tasks in the queue, an earlier run's among them. Arrays that have left it are forgotten.
    fn queued(&mut self) -> Fallible<BTreeMap<u32, bool>> {
        let (mut queued, mut live) = (BTreeMap::new(), Vec::new());
        for array in &self.folder.plan.submitted {
            let tasks = array.queued()?;
            live.extend((!tasks.is_empty()).then(|| array.clone()));
            queued.extend(tasks);
        }
        self.folder.plan.submitted = live;
        Ok(queued)
    }

    fn review(&mut self, queued: &BTreeMap<u32, bool>) -> Fallible<()> {
        // Listing the folder makes NFS look again for files that it had found missing.
        let _ = std::fs::read_dir(&self.folder.path).map(Iterator::count);
        let mut wanted = BTreeSet::new();
        self.open.retain(|&index, task| {
            if queued.contains_key(&index) {
                return true;
            }
            let why = match self.folder.shard(index).map(|shard| shard.cut_short) {
                Some(None) => return false,
                _ if task.attempts == 0 => None,
                // The user's own limit would only be met again.
                Some(Some(limit)) if limit != Limit::Interrupt.to_string() => Some(format!("was cut short by {limit}")),
                _ if task.gone_since.get_or_insert_with(Instant::now).elapsed() < GRACE * task.attempts => return true,
                _ => (task.attempts == MOST_ATTEMPTS).then(|| format!("failed or was killed {MOST_ATTEMPTS} times")),
            };
            match why {
                Some(why) => self.given_up.insert(index, why).is_some(),
                None => wanted.insert(index),
            }
        });
        if wanted.is_empty() {
            return Ok(());
        }
        let mut is_again = false;
        for (&index, task) in self.open.iter_mut().filter(|(index, _)| wanted.contains(index)) {
            is_again |= task.attempts > 0;
            *task = Task { attempts: task.attempts + 1, gone_since: None };
            // It is one that was cut short, and would be taken for the new attempt's.
            let _ = std::fs::remove_file(self.folder.shard_file(index));
        }
        let array = self.slurm.submit(self.folder, &wanted)?;
        let tasks = format!("task{} {}", if wanted.len() == 1 { "" } else { "s" }, ranges(&wanted));
        let id = array.id.clone();
        self.folder.plan.submitted.push(array);
        self.folder.save()?;
        self.note(match is_again {
            true => format!("Resubmitted {tasks}, which failed or was killed, as Slurm job {id}."),
            false => format!("Submitted {tasks} as Slurm job {id}, working in {}.", self.folder.path.display()),
        });
        Ok(())
    }
}
