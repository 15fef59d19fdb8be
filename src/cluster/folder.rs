//! The folder that the nodes share: the plan, and each task's shard and log. It is all that a resumed run needs.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use abccheck_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::slurm::Array;
use crate::failure::{Failure, Fallible};
use crate::shard::{Job, ShardFile};
use crate::terminal::write_file;

const PLAN: &str = "plan";
const PARENT: &str = ".abccheck";

#[derive(Deserialize, Serialize)]
pub(super) struct Plan {
    /// It has the text of the files, so they may be edited while the tasks wait.
    pub job: Job,
    pub tasks: u32,
    /// The seed that was drawn, if the user gave none.
    pub fresh_seed: Option<u64>,
    /// The arrays that may still be in the queue.
    pub submitted: Vec<Array>,
}

impl Plan {
    pub fn read(folder: &Path) -> Fallible<Self> {
        let path = folder.join(PLAN);
        let plan = fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
        plan.map_err(|cause| Failure::new(format!("cannot read {}: {cause}", path.display())))
    }

    pub fn seeded_job(&self) -> Job {
        let mut job = self.job.clone();
        job.options.extend(self.fresh_seed.map(|seed| format!("--seed={seed}")));
        job
    }

    /// The same command on the same files finds the same folder.
    fn default_folder(&self) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        (serde_json::json!(self.job).to_string(), self.tasks).hash(&mut hasher);
        Path::new(PARENT).join(format!("{}-{:016x}", self.job.command, hasher.finish()))
    }
}

pub(super) fn shard_file(folder: &Path, task: u32) -> PathBuf {
    folder.join(format!("shard-{task}.json"))
}

pub(super) struct Folder {
    pub path: PathBuf,
    pub plan: Plan,
    _lock: File,
}

impl Folder {
    /// Starts a folder, or takes up the plan in it if that is for the same work.
    pub fn open(chosen: Option<&Path>, plan: Plan) -> Fallible<Self> {
        let path = chosen.map_or_else(|| plan.default_folder(), Path::to_owned);
        let name = path.display();
        let refusal = |message: String| Diagnostic::error(message).help("choose another with --work-dir");
        let is_started = || path.join(PLAN).exists();
        let is_foreign = |entry: std::io::Result<fs::DirEntry>| entry.is_ok_and(|entry| entry.file_name() != "lock");
        if chosen.is_some() && !is_started() && fs::read_dir(&path).is_ok_and(|mut entries| entries.any(is_foreign)) {
            return Err(refusal(format!("the folder {name} is not empty")).into());
        }
        let lock = fs::create_dir_all(&path)
            .and_then(|()| File::options().append(true).create(true).open(path.join("lock")))
            .map_err(|cause| refusal(format!("cannot write in {name}: {cause}")))?;
        // Some cluster file systems have no locks, which is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Failure::new(format!("another abccheck is already waiting for the tasks in {name}")));
        }
        let earlier = is_started().then(|| Plan::read(&path)).transpose()?;
        if let Some(earlier) = &earlier {
            let other_count = (earlier.tasks != plan.tasks).then(|| format!("--jobs {}", earlier.tasks));
            if let Some(difference) = plan.job.difference(&earlier.job).or(other_count) {
                return Err(refusal(format!("the shards in {name} are from {difference}")).into());
            }
        }
        let folder = Self { plan: earlier.unwrap_or(plan), path, _lock: lock };
        folder.save()?;
        Ok(folder)
    }

    pub fn save(&self) -> Fallible<()> {
        write_file(&self.path.join(PLAN), |out| Ok(serde_json::to_writer(out, &self.plan)?))
    }

    pub fn shard_file(&self, task: u32) -> PathBuf {
        shard_file(&self.path, task)
    }

    pub fn log_file(&self, task: impl std::fmt::Display) -> PathBuf {
        self.path.join(format!("task-{task}.log"))
    }

    /// The task's shard, if it has written one.
    pub fn shard(&self, task: u32) -> Option<ShardFile> {
        let shard = ShardFile::read(&self.shard_file(task)).ok();
        shard.filter(|shard| (shard.index, shard.of) == (task, self.plan.tasks))
    }

    pub fn remove(self) {
        let Self { path, _lock: lock, .. } = self;
        // An open file would keep its folder alive on NFS.
        drop(lock);
        let _ = fs::remove_dir_all(path).and_then(|()| fs::remove_dir(PARENT));
    }
}
