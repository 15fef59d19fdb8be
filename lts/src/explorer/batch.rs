//! Expanding a run of consecutive states into packed successors, which any thread can do.

use abccheck_source::Fault;

use super::Probe;
use crate::store::Layout;
use crate::{Change, Cursor, Keep, LabelSet, Limit, Limits, Steps};

/// A batch of states with very many steps is cut short, to bound its memory.
const MOST_WORDS: usize = 1 << 20;

/// Why a batch stopped where it did.
#[derive(Debug, Default)]
pub(super) enum Ending {
    #[default]
    Done,
    /// The batch is full, and has sources left.
    Full,
    /// The probe accepted the last source that was expanded.
    Found,
    /// The next source has a step to values that the layout cannot hold.
    TooNarrow(Vec<Change>),
    /// The next source cannot be expanded.
    Failed(Fault),
    Stopped(Limit),
}

#[derive(Debug, Default)]
pub(super) struct Batch {
    pub sources: Vec<u64>,
    /// The number of steps of each source that was expanded.
    pub degrees: Vec<u32>,
    pub keys: Vec<u64>,
    pub labels: Vec<LabelSet>,
    pub rates: Vec<f64>,
    pub ending: Ending,
}

impl Batch {
    pub fn load(&mut self, sources: &[u64]) {
        self.sources.clear();
        self.sources.extend_from_slice(sources);
    }
}

/// What a batch is expanded under.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub layout: &'a Layout,
    pub words: usize,
    pub keep: Keep,
    pub limits: &'a Limits,
}

/// One thread's cursor and buffers.
pub(super) struct Worker {
    pub cursor: Box<dyn Cursor>,
    steps: Steps,
    state: Vec<u32>,
}

impl Worker {
    pub fn new(cursor: Box<dyn Cursor>, keep: Keep) -> Self {
        Self { cursor, steps: Steps::new(keep.labels), state: Vec::new() }
    }

    pub fn expand(&mut self, batch: &mut Batch, setting: Setting<'_>, probe: Option<&mut (dyn Probe + '_)>) {
        batch.degrees.clear();
        batch.keys.clear();
        batch.labels.clear();
        batch.rates.clear();
        let ending = match setting.words {
            1 => self.expand_with(batch, setting, probe, pack_short::<1>),
            2 => self.expand_with(batch, setting, probe, pack_short::<2>),
            3 => self.expand_with(batch, setting, probe, pack_short::<3>),
            4 => self.expand_with(batch, setting, probe, pack_short::<4>),
            _ => self.expand_with(batch, setting, probe, pack),
        };
        batch.ending = ending.unwrap_or_else(Ending::Failed);
    }

    fn expand_with(
        &mut self,
        batch: &mut Batch,
        Setting { layout, words, keep, limits }: Setting<'_>,
        mut probe: Option<&mut (dyn Probe + '_)>,
        pack: impl Fn(&Layout, (&[u64], &[u32]), &[Change], &mut Vec<u64>) -> bool,
    ) -> Result<Ending, Fault> {
        for source in batch.sources.chunks_exact(words) {
            if let Some(limit) = limits.reached() {
                return Ok(Ending::Stopped(limit));
            }
            if batch.keys.len() > MOST_WORDS {
                return Ok(Ending::Full);
            }
            layout.unpack(source, &mut self.state);
            self.steps.clear();
            self.cursor.expand(&self.state, &mut self.steps)?;
            if self.steps.len() * words > MOST_WORDS && !limits.has_room(self.steps.len() * words * 16) {
                return Ok(Ending::Stopped(Limit::Memory));
            }
            if !self.steps.iter().all(|step| pack(layout, (source, &self.state), step.changes, &mut batch.keys)) {
                return Ok(Ending::TooNarrow(self.steps.iter().flat_map(|step| step.changes).copied().collect()));
            }
            if keep.edges && keep.labels {
                batch.labels.extend(self.steps.iter().map(|step| step.labels));
            }
            if keep.edges && keep.rates {
                batch.rates.extend(self.steps.iter().map(|step| step.rate));
            }
            let found = match &mut probe {
                Some(probe) => probe.inspect(&mut *self.cursor, &self.state, &self.steps)?,
                None => false,
            };
            batch.degrees.push(self.steps.len() as u32);
            if found {
                return Ok(Ending::Found);
            }
        }
        Ok(Ending::Done)
    }
}

/// Appends the key of a step's target, given the source packed and unpacked. False if a value does not fit.
#[inline(never)]
fn pack(layout: &Layout, (key, state): (&[u64], &[u32]), changes: &[Change], keys: &mut Vec<u64>) -> bool {
    let start = keys.len();
    keys.extend_from_slice(key);
    layout.apply(state, changes, &mut keys[start..])
}

#[inline(always)]
fn pack_short<const WORDS: usize>(
    layout: &Layout,
    source: (&[u64], &[u32]),
    changes: &[Change],
    keys: &mut Vec<u64>,
) -> bool {
    match layout.apply_short::<WORDS>(source.1, changes, std::array::from_fn(|word| source.0[word])) {
        Some(key) => {
            keys.extend_from_slice(&key);
            true
        }
        None => pack(layout, source, changes, keys),
    }
}
