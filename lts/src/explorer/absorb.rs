//! Adding a batch's successors to the graph, which one thread does in order.

use std::sync::atomic::Ordering::Relaxed;

use super::Outcome;
use super::batch::{Batch, Ending};
use crate::graph::WINDOW;
use crate::{Graph, Limit, Limits, StateId, reserve};

/// What a search that runs out of memory leaves free for each state, so that the explored part can still be checked.
const CHECKER_BYTES: usize = 4;

/// What to do after a batch.
pub(super) enum Next {
    Continue,
    /// The batches after this one are void; go on from the first state not expanded.
    Resume,
    End(Outcome),
}

pub(super) fn absorb(graph: &mut Graph, batch: &mut Batch, limits: &Limits, pause_at: usize) -> Next {
    let known = graph.states();
    let ending = std::mem::take(&mut batch.ending);
    let cut = insert(graph, batch, limits, pause_at).unwrap_or_else(|limit| Some(Outcome::Stopped(limit)));
    limits.progress().states.fetch_add((graph.states() - known) as u64, Relaxed);
    if let Some(outcome) = cut {
        return Next::End(outcome);
    }
    let next = graph.expanded as StateId;
    match ending {
        Ending::Done => Next::Continue,
        Ending::Full => Next::Resume,
        Ending::Found => Next::End(Outcome::Found(next - 1)),
        // Where a batch ends depends on the threads, so a pause must not depend on it.
        Ending::Failed(_) if graph.states() >= pause_at => Next::End(Outcome::Paused),
        Ending::Failed(fault) => Next::End(Outcome::Failed(next, fault)),
        Ending::Stopped(limit) => Next::End(Outcome::Stopped(limit)),
        Ending::TooNarrow(values) => match graph.store.widen(&values, limits) {
            Ok(()) => Next::Resume,
            Err(limit) => Next::End(Outcome::Stopped(limit)),
        },
    }
}

/// Gives the outcome if the search ends before all the batch's expanded sources are in.
fn insert(graph: &mut Graph, batch: &Batch, limits: &Limits, pause_at: usize) -> Result<Option<Outcome>, Limit> {
    let count: usize = batch.degrees.iter().map(|&degree| degree as usize).sum();
    let mut known = graph.states();
    if graph.keep.edges {
        if !limits.has_room_by_last_sample(known * CHECKER_BYTES) {
            return Err(Limit::Memory);
        }
        reserve(&mut graph.first_edges, batch.degrees.len())?;
        reserve(&mut graph.labels, batch.labels.len())?;
        reserve(&mut graph.rates, batch.rates.len())?;
    } else {
        graph.targets.clear();
    }
    reserve(&mut graph.targets, count)?;
    let table = &mut graph.store.table;
    table.reserve(count, limits)?;
    let first = graph.targets.len();
    table.insert_all(&batch.keys[..count * table.words()], &mut graph.targets);

    // The limits are applied source by source, so that they cut the graph at the same place for any batches.
    let (mut end, mut cut) = (first, None);
    for &degree in &batch.degrees {
        let targets = &graph.targets[end..end + degree as usize];
        let after = targets.iter().fold(known, |known, &target| known.max(target as usize + 1));
        if known >= pause_at || after > limits.max_states {
            cut = Some(if known >= pause_at { Outcome::Paused } else { Outcome::Stopped(Limit::States) });
            break;
        }
        if graph.expanded.is_multiple_of(WINDOW) {
            graph.discovered.push(known as u32);
        }
        (known, end) = (after, end + degree as usize);
        graph.expanded += 1;
        graph.final_states += u64::from(degree == 0);
        if graph.keep.edges {
            graph.first_edges.push(end);
        }
    }
    table.truncate(known);
    graph.targets.truncate(end);
    graph.transitions += (end - first) as u64;
    graph.labels.extend_from_slice(&batch.labels[..batch.labels.len().min(end - first)]);
    graph.rates.extend_from_slice(&batch.rates[..batch.rates.len().min(end - first)]);
    Ok(cut)
}
