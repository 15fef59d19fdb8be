//! Breadth-first search of one system.
//!
//! Any number of threads expand batches of states while one of them adds their successors to the table, in order.
//! So the table needs no locks, and states get the numbers that a sequential search would give them.

mod absorb;
mod batch;
mod pipeline;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use abccheck_source::Fault;

use self::absorb::{Next, absorb};
use self::batch::{Batch, Setting, Worker};
use self::pipeline::Crew;
use crate::{Cursor, Graph, InputIndex, Keep, Limit, Limits, StateId, Steps};

/// Sources in a batch: enough to hide the table's latency, and few enough for the successors to stay in the cache.
const BATCH: usize = 256;
/// A frontier smaller than this is not worth waking another thread for.
const WORTH_SHARING: usize = 4 * BATCH;

/// Looks at each state as it is expanded, so that a search needs no edges to find a goal.
pub trait Probe: Send {
    /// A probe for another thread.
    fn fork(&self) -> Box<dyn Probe>;

    /// Whether the search should return with this state. It may be asked about a state twice, or ahead of its turn.
    fn inspect(&mut self, cursor: &mut dyn Cursor, state: &[u32], steps: &Steps) -> Result<bool, Fault>;
}

/// Why [`Explorer::explore`] returned. After `Paused` and `Found` it can be called again, and goes on.
#[derive(Clone, Debug)]
pub enum Outcome {
    Complete,
    Paused,
    /// The first state that the probe accepts, which is now expanded.
    Found(StateId),
    Stopped(Limit),
    /// A model error in the first state that has one.
    Failed(StateId, Fault),
}

/// A cursor, and the graph that it has found. One explorer serves many inputs and reuses its memory.
pub struct Explorer {
    graph: Graph,
    worker: Worker,
    batch: Batch,
    parallel: bool,
    identity: u64,
}

impl Explorer {
    /// A parallel explorer uses every thread of the current rayon pool.
    pub fn new(cursor: Box<dyn Cursor>, keep: Keep, parallel: bool) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let identity = MADE.fetch_add(1, Relaxed);
        let graph = Graph { keep, ..Graph::default() };
        Self { graph, worker: Worker::new(cursor, keep), batch: Batch::default(), parallel, identity }
    }

    /// No other explorer has the same, so a cache of its cursor's label sets can tell when it is stale.
    pub fn identity(&self) -> u64 {
        self.identity
    }

    /// Begins on an input. False if an assumption excludes it.
    pub fn start(&mut self, input: InputIndex) -> Result<bool, Fault> {
        Ok(self.worker.cursor.start(input)?.map(|initial| self.graph.restart(&initial)).is_some())
    }

    /// Begins at any state of the cursor's current input.
    pub fn start_at(&mut self, state: &[u32]) {
        self.graph.restart(state);
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn parts(&mut self) -> (&Graph, &mut dyn Cursor) {
        (&self.graph, &mut *self.worker.cursor)
    }

    pub fn into_parts(mut self) -> (Graph, Box<dyn Cursor>) {
        self.graph.store.table.release_index();
        (self.graph, self.worker.cursor)
    }

    /// Expands states until there are none left, or at least `pause_at` are known, or something ends the search.
    pub fn explore(&mut self, limits: &Limits, pause_at: usize, mut probe: Option<&mut (dyn Probe + '_)>) -> Outcome {
        let mut crew = None;
        let outcome = loop {
            let waiting = self.graph.states() - self.graph.expanded;
            let next = if waiting == 0 {
                Next::End(Outcome::Complete)
            } else if self.parallel && waiting >= WORTH_SHARING && rayon::current_num_threads() > 1 {
                let crew = crew.get_or_insert_with(|| Crew::new(&self.worker, self.graph.keep, probe.as_deref()));
                crew.search((&mut self.graph, &mut self.worker), limits, pause_at, probe.as_deref_mut())
            } else {
                let (store, first) = (&self.graph.store, self.graph.expanded);
                self.batch.load(store.table.keys(first..first + waiting.min(BATCH)));
                let setting =
                    Setting { layout: &store.layout, words: store.table.words(), keep: self.graph.keep, limits };
                self.worker.expand(&mut self.batch, setting, probe.as_deref_mut());
                absorb(&mut self.graph, &mut self.batch, limits, pause_at)
            };
            if let Next::End(outcome) = next {
                break outcome;
            }
        };
        // The checker needs the memory more than a finished search needs its index.
        if matches!(outcome, Outcome::Stopped(_) | Outcome::Complete) && self.graph.states() > 1 << 16 {
            self.graph.store.table.release_index();
        }
        outcome
    }
}
