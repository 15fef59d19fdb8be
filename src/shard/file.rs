//! A shard's file, and the checks that some of them make one whole.

use std::ffi::OsString;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use abccheck_source::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::share::Kept;
use super::{Arguments, Job, Shard, Share};
use crate::cli::Exit;
use crate::failure::{Failure, Fallible};
use crate::report::json::VERSION;
use crate::terminal::OutputOptions;

/// Every release reads all the formats up to its own.
const FORMAT: u64 = 1;
const MOST_LISTED: usize = 12;

/// What stands under `"shard"`, beside the results that the shard's own work gives.
#[derive(Deserialize, Serialize)]
pub(crate) struct ShardFile {
    format: u64,
    pub index: u32,
    pub of: u32,
    /// The limit that ended the work early.
    pub cut_short: Option<String>,
    met_error: bool,
    pub job: Job,
    parts: Vec<Json>,
}

impl ShardFile {
    pub(super) fn new(shard: Shard, given: &Arguments, kept: Kept, met_error: bool) -> Self {
        Self {
            format: FORMAT,
            index: shard.index,
            of: shard.count,
            cut_short: kept.cut_short.map(|limit| limit.to_string()),
            met_error,
            job: Job::new(given, kept.files),
            parts: kept.parts,
        }
    }

    pub(super) fn beside(&self, results: Option<Json>) -> Json {
        let mut json =
            results.unwrap_or_else(|| json!({"version": VERSION, "model": self.job.model, "complete": false}));
        json["shard"] = json!(self);
        json
    }

    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Outside {
            version: u64,
            shard: Option<Json>,
        }
        let name = path.display();
        let damaged = |cause: serde_json::Error| match cause.is_io() {
            true => Diagnostic::error(format!("cannot read {name}: {cause}")),
            false => Diagnostic::error(format!("{name} is not a shard, or is damaged: {cause}")),
        };
        let file = std::fs::File::open(path).map_err(|cause| damaged(serde_json::Error::io(cause)))?;
        let Outside { version, shard } = serde_json::from_reader(BufReader::new(file)).map_err(damaged)?;
        let shard = shard.ok_or_else(|| {
            Diagnostic::error(format!("{name} is not a shard"))
                .help("a shard is what a command writes with --shard K/N")
        })?;
        if !(1..=VERSION.into()).contains(&version) || shard["format"].as_u64().is_some_and(|format| format > FORMAT) {
            let error = Diagnostic::error(format!("{name} has a format version that this release does not know"));
            return Err(error.help("merge it with the release that wrote it, or a later one"));
        }
        let shard: Self = serde_json::from_value(shard).map_err(damaged)?;
        if !(1..=shard.of).contains(&shard.index) {
            return Err(Diagnostic::error(format!("{name} is damaged: there is no shard {}", shard.number())));
        }
        Ok(shard)
    }

    fn number(&self) -> Shard {
        Shard { index: self.index, count: self.of }
    }
}

/// Gives the result of the whole job, as the single run with these further options does.
pub(crate) fn merge(paths: &[PathBuf], local: &[OsString], output: &OutputOptions) -> Fallible<Exit> {
    let mut names = Sources::default();
    paths.iter().for_each(|path| drop(names.add(&path.to_string_lossy(), "")));
    output.check_target(&names)?;
    let (mut shards, mut errors) = (Vec::new(), Vec::new());
    for path in paths {
        match ShardFile::read(path) {
            Ok(shard) => shards.push((path.as_path(), shard)),
            Err(error) => errors.push(error),
        }
    }
    shards.sort_by_key(|(_, shard)| shard.index);
    if errors.is_empty() {
        errors = objections(&shards);
    }
    let Some(job) = shards.first().map(|(_, first)| first.job.clone()).filter(|_| errors.is_empty()) else {
        return Err(Failure { diagnostics: errors, ..Failure::default() });
    };
    if job.release != Job::RELEASE {
        let warning = format!("these shards were made by abccheck {}, and this is {}", job.release, Job::RELEASE);
        let output = OutputOptions { quiet: false, ..output.clone() };
        output.warn(&[Diagnostic::warning(warning).help("the findings are that version's")], &names);
    }
    job.run(local, Share::merging(shards.into_iter().map(|(_, shard)| (shard.parts.into(), shard.met_error)).collect()))
}

/// Why these shards, in the order of their numbers, are not one whole.
fn objections(shards: &[(&Path, ShardFile)]) -> Vec<Diagnostic> {
    let Some((first_path, first)) = shards.first() else { return Vec::new() };
    let mut errors = Vec::new();
    for (path, shard) in shards {
        let (name, number) = (path.display(), shard.number());
        let other_count = (shard.of != first.of).then(|| format!("a division into {}, not {}", shard.of, first.of));
        if let Some(difference) = first.job.difference(&shard.job).or(other_count) {
            let message = format!("{name} does not belong with {}, as it is from {difference}", first_path.display());
            errors.push(Diagnostic::error(message));
        } else if let Some(limit) = &shard.cut_short {
            let error = Diagnostic::error(format!("shard {number} in {name} was cut short by {limit}"));
            errors.push(error.help(format!("run --shard {number} again, with more time or memory")));
        }
    }
    for pair in shards.windows(2).filter(|pair| pair[0].1.number() == pair[1].1.number()) {
        let (number, one, other) = (pair[0].1.number(), pair[0].0.display(), pair[1].0.display());
        errors.push(Diagnostic::error(format!("shard {number} is repeated: it is in {one} and in {other}")));
    }
    let is_missing = |index: &u32| shards.binary_search_by_key(index, |(_, shard)| shard.index).is_err();
    let mut missing = (1..=first.of).filter(is_missing).map(|index| format!("{index}/{}", first.of));
    let listed: Vec<String> = missing.by_ref().take(MOST_LISTED).collect();
    let more = if missing.next().is_some() { " and more" } else { "" };
    errors.extend(match &listed[..] {
        [] => None,
        [only] => Some(Diagnostic::error(format!("shard {only} is missing"))),
        _ => Some(Diagnostic::error(format!("shards {}{more} are missing", listed.join(", ")))),
    });
    errors
}
