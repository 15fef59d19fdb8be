//! How an engine learns which part of the work is its own, keeps what it finds, and recalls what shards kept.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use abccheck_lts::Limit;
use abccheck_source::{Diagnostic, Sources};
use abccheck_stochastic::Division;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::failure::{Failure, Fallible};

/// The `index`-th of `count` parts, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// A shard that ends where the work is first divided, to learn whether it can be and which files it reads.
    pub const REHEARSAL: Self = Self { index: 0, count: 1 };

    /// Shards are consecutive, and their sizes differ by at most 1.
    pub fn range(self, total: u128) -> Range<u128> {
        let count = u128::from(self.count);
        let end_of = |index: u32| total / count * u128::from(index) + (total % count).min(index.into());
        end_of(self.index.saturating_sub(1))..end_of(self.index)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(k, n)| k.trim().parse().ok().zip(n.trim().parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("write K/N with K from 1 to N, such as 2/8")
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Some inputs, runs or rows, with what a shard found there if one did.
pub(crate) struct Piece<P> {
    pub range: Range<u128>,
    pub done: Option<P>,
}

/// What a shard's engines left for its file.
#[derive(Debug, Default)]
pub(crate) struct Kept {
    /// One for each time that work was divided; null where an error came first.
    pub parts: Vec<Json>,
    pub files: Vec<(String, String)>,
    pub cut_short: Option<Limit>,
}

/// The default is all the work. Clones are the same share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Share(Option<Arc<Mutex<Role>>>);

#[derive(Debug)]
enum Role {
    Shard {
        shard: Shard,
        has_seed: bool,
        kept: Kept,
    },
    /// The parts of each shard that are still to be recalled, and whether an error ended that shard.
    Merge(Vec<(VecDeque<Json>, bool)>),
}

/// The error for a shard whose findings are not those of its job.
pub(crate) fn misfit() -> Failure {
    let error = Diagnostic::error("a shard's findings do not fit its model and options");
    error.help("it was edited, or needs the release that wrote it; run the shard again").into()
}

impl Share {
    pub(super) fn of(shard: Shard, has_seed: bool) -> Self {
        Self(Some(Arc::new(Role::Shard { shard, has_seed, kept: Kept::default() }.into())))
    }

    pub(super) fn merging(shards: Vec<(VecDeque<Json>, bool)>) -> Self {
        Self(Some(Arc::new(Role::Merge(shards).into())))
    }

    fn role(&self) -> Option<MutexGuard<'_, Role>> {
        self.0.as_ref().map(|role| role.lock().expect("a panic ends the process"))
    }

    fn with_kept<T>(&self, change: impl FnOnce(&mut Kept) -> T) -> Option<T> {
        if let Role::Shard { kept, .. } = &mut *self.role()? { Some(change(kept)) } else { None }
    }

    pub(super) fn into_kept(self) -> Kept {
        self.with_kept(std::mem::take).unwrap_or_default()
    }

    pub fn shard(&self) -> Option<Shard> {
        if let Role::Shard { shard, .. } = *self.role()? { Some(shard) } else { None }
    }

    /// Why a shard cannot say that a property holds.
    pub fn doubt(&self) -> Option<String> {
        self.shard().map(|shard| format!("this is only shard {shard}"))
    }

    /// For work that is random.
    pub fn require_seed(&self) -> Fallible<()> {
        if matches!(self.role().as_deref(), Some(Role::Shard { has_seed: false, .. })) {
            let error = Diagnostic::error("the shards of random work need one seed for all of them");
            return Err(self.refusal(error.help("give each the same --seed N")));
        }
        Ok(())
    }

    /// For work that cannot be divided.
    pub fn require_whole(&self) -> Fallible<()> {
        if self.0.is_some() { Err(super::indivisible()) } else { Ok(()) }
    }

    /// An error of usage, after which no shard is written.
    pub(super) fn refusal(&self, error: Diagnostic) -> Failure {
        self.with_kept(|kept| kept.parts.clear());
        error.into()
    }

    pub fn division(&self) -> Option<Arc<dyn Division>> {
        self.0.is_some().then(|| Arc::new(self.clone()) as _)
    }

    pub fn note_files(&self, sources: &Sources) {
        self.with_kept(|kept| {
            kept.files = sources.files_read().collect();
        });
    }

    /// The pieces of `0..total` to go through, in order: the whole, this shard's, or in a merge every shard's.
    pub fn pieces<P: DeserializeOwned>(&self, total: u128) -> Fallible<Vec<Piece<P>>> {
        match self.role().as_deref_mut() {
            None => Ok(vec![Piece { range: 0..total, done: None }]),
            Some(Role::Shard { shard, kept, .. }) => {
                kept.parts.push(Json::Null);
                if *shard == Shard::REHEARSAL {
                    return Err(Failure::new("the rehearsal is over"));
                }
                Ok(vec![Piece { range: shard.range(total), done: None }])
            }
            Some(Role::Merge(shards)) => {
                let count = shards.len() as u32;
                let piece = |(index, (parts, met_error)): (u32, &mut (VecDeque<Json>, bool))| {
                    let part = parts.pop_front().or(met_error.then_some(Json::Null)).ok_or_else(misfit)?;
                    let done = serde_json::from_value(part).map_err(|_| misfit())?;
                    Ok(Piece { range: Shard { index, count }.range(total), done })
                };
                (1..).zip(shards).map(piece).collect()
            }
        }
    }

    /// Keeps a shard's findings in the piece that it was last given, and the limit that cut them short.
    pub fn keep<P: Serialize>(&self, part: impl FnOnce() -> P, cut_short: Option<Limit>) {
        self.with_kept(|kept| {
            kept.cut_short = kept.cut_short.or(cut_short);
            if let Some(last) = kept.parts.last_mut() {
                *last = serde_json::to_value(part()).unwrap_or_default();
            }
        });
    }
}
