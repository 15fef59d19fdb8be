//! Several threads on one search.
//!
//! The thread that owns the graph hands out batches of states and takes their successors back in order. In between it
//! expands batches as the helpers do. There is no barrier, so a helper sleeps only when the frontier has run dry.

use std::collections::VecDeque;

use parking_lot::{Condvar, Mutex};

use super::absorb::{Next, absorb};
use super::batch::{Batch, Setting, Worker};
use super::{BATCH, Probe};
use crate::{Graph, Keep, Limits};

/// Batches under way for each thread: how far the others can run ahead of one that the system has put aside.
const UNDER_WAY: usize = 32;

/// The other threads' workers, and the batches that are not in use.
pub(super) struct Crew {
    helpers: Vec<(Worker, Option<Box<dyn Probe>>)>,
    spare: Vec<Batch>,
}

#[derive(Default)]
struct Queues {
    /// Each with its number.
    waiting: VecDeque<(usize, Batch)>,
    /// A place for each batch under way, from number `first` on, which is filled once it is expanded.
    expanded: VecDeque<Option<Batch>>,
    first: usize,
    is_closed: bool,
}

#[derive(Default)]
struct Line {
    queues: Mutex<Queues>,
    has_waiting: Condvar,
    has_expanded: Condvar,
}

impl Line {
    fn hand_out(&self, batch: Batch) {
        let mut queues = self.queues.lock();
        let number = queues.first + queues.expanded.len();
        queues.expanded.push_back(None);
        queues.waiting.push_back((number, batch));
        self.has_waiting.notify_one();
    }

    fn hand_back(&self, number: usize, batch: Batch) {
        let mut queues = self.queues.lock();
        let place = number - queues.first;
        queues.expanded[place] = Some(batch);
        self.has_expanded.notify_one();
    }

    /// A helper's next batch.
    fn take(&self) -> Option<(usize, Batch)> {
        let mut queues = self.queues.lock();
        self.has_waiting.wait_while(&mut queues, |queues| queues.waiting.is_empty() && !queues.is_closed);
        if queues.is_closed { None } else { queues.waiting.pop_front() }
    }

    /// The oldest batch under way, once it is expanded. Meanwhile this thread expands those that wait.
    fn oldest(&self, mut expand: impl FnMut(&mut Batch)) -> Option<Batch> {
        loop {
            let mut queues = self.queues.lock();
            if queues.expanded.front()?.is_some() {
                queues.first += 1;
                return queues.expanded.pop_front().flatten();
            }
            let Some((number, mut batch)) = queues.waiting.pop_front() else {
                self.has_expanded.wait(&mut queues);
                continue;
            };
            drop(queues);
            expand(&mut batch);
            self.hand_back(number, batch);
        }
    }

    fn close(&self) {
        self.queues.lock().is_closed = true;
        self.has_waiting.notify_all();
    }
}

impl Crew {
    pub fn new(first: &Worker, keep: Keep, probe: Option<&(dyn Probe + '_)>) -> Self {
        let threads = rayon::current_num_threads();
        let helper = |_| (Worker::new(first.cursor.fork(), keep), probe.map(Probe::fork));
        let spare = std::iter::repeat_with(Batch::default).take(threads * UNDER_WAY).collect();
        Self { helpers: (1..threads).map(helper).collect(), spare }
    }

    /// Searches until the frontier is small, the layout changes, or something ends the search.
    pub fn search(
        &mut self,
        (graph, worker): (&mut Graph, &mut Worker),
        limits: &Limits,
        pause_at: usize,
        mut probe: Option<&mut (dyn Probe + '_)>,
    ) -> Next {
        let layout = graph.store.layout.clone();
        let setting = Setting { layout: &layout, words: graph.store.table.words(), keep: graph.keep, limits };
        let (line, mut handed_out) = (Line::default(), graph.expanded);
        let next = rayon::in_place_scope(|scope| {
            for (helper, probe) in &mut self.helpers {
                scope.spawn(|_| {
                    while let Some((number, mut batch)) = line.take() {
                        helper.expand(&mut batch, setting, probe.as_deref_mut());
                        line.hand_back(number, batch);
                    }
                });
            }
            let next = loop {
                while let Some(mut batch) = self.spare.pop_if(|_| graph.states() - handed_out >= BATCH) {
                    batch.load(graph.store.table.keys(handed_out..handed_out + BATCH));
                    handed_out += BATCH;
                    line.hand_out(batch);
                }
                let Some(mut batch) = line.oldest(|batch| worker.expand(batch, setting, probe.as_deref_mut())) else {
                    break Next::Continue;
                };
                let next = absorb(graph, &mut batch, limits, pause_at);
                self.spare.push(batch);
                if !matches!(next, Next::Continue) {
                    break next;
                }
            };
            line.close();
            next
        });
        let Queues { waiting, expanded, .. } = line.queues.into_inner();
        self.spare.extend(waiting.into_iter().map(|(_, batch)| batch).chain(expanded.into_iter().flatten()));
        next
    }
}
