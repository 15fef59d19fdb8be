//! A fixed number of runs, shared among processes.

use std::ops::Range;

use abccheck_lts::Limit;
use abccheck_source::Fault;

use crate::{Moments, Tally};

/// What some consecutive runs gave for one question.
#[derive(Clone, Debug)]
pub struct Summary {
    pub runs: u64,
    pub tally: Tally,
    pub moments: Moments,
}

/// Some runs, with a summary for each question if another process has made them.
pub type Batch = (Range<u64>, Option<Vec<Summary>>);

pub trait Division: std::fmt::Debug + Send + Sync {
    /// The batches to go through, in order, for one group of questions that share their runs.
    fn batches(&self, runs: Option<u64>, questions: usize) -> Result<Vec<Batch>, Fault>;

    /// Takes what the batches gave, and the limit that cut them short.
    fn keep(&self, summaries: Vec<Summary>, limit: Option<Limit>);

    /// Whether this process has only a part of the runs, and can leave alone what cannot be divided.
    fn is_part(&self) -> bool;
}
