//! Random runs in shards. Run k depends on the seed and k alone, and sums are exact, so any division gives one result.

use std::ops::Range;

use abccheck_lts::{Limit, Observable};
use abccheck_source::{Diagnostic, Fault};
use abccheck_stochastic::{Batch, Division, ExactSum, Moments, Sampler, Series, Summary, Tally, sample_series};
use serde::{Deserialize, Serialize};

use super::{Exact, Piece, Share, misfit};
use crate::failure::{Failure, Fallible};
use crate::load::Loaded;

/// The count, and the parts of the sum and of the sum of squares. Stored shards depend on these layouts.
#[derive(Deserialize, Serialize)]
struct StoredMoments(u64, Vec<Exact>, Vec<Exact>);

#[derive(Deserialize, Serialize)]
struct StoredSeries {
    runs: u64,
    events: u64,
    points: Vec<StoredMoments>,
}

#[derive(Deserialize, Serialize)]
struct StoredSummary {
    runs: u64,
    satisfied: u64,
    violated: u64,
    undecided: u64,
    moments: StoredMoments,
}

impl From<&Moments> for StoredMoments {
    fn from(moments: &Moments) -> Self {
        let parts = |sum: &ExactSum| sum.parts().iter().copied().map(Exact).collect();
        Self(moments.count, parts(&moments.sum), parts(&moments.squares))
    }
}

impl From<StoredMoments> for Moments {
    fn from(StoredMoments(count, sum, squares): StoredMoments) -> Self {
        let [sum, squares] = [sum, squares].map(|parts| parts.into_iter().map(|part| part.0).collect());
        Self { count, sum, squares }
    }
}

fn narrowed(range: Range<u128>) -> Range<u64> {
    range.start as u64..range.end as u64
}

/// [`sample_series`], on this process's share of the runs.
pub(crate) fn series(
    loaded: &Loaded,
    sampler: Sampler<'_>,
    measures: &[Observable],
    times: &[f64],
    runs: u64,
) -> Fallible<(Series, Option<Limit>)> {
    loaded.share.require_seed()?;
    let (mut whole, mut limit) = (None::<Series>, None);
    for Piece { range, done } in loaded.share.pieces::<StoredSeries>(runs.into())? {
        let range = narrowed(range);
        let part;
        (part, limit) = match done {
            None => sample_series(sampler, measures, times, range).map_err(|fault| loaded.failure(fault))?,
            Some(done) if done.runs != range.end - range.start || done.points.len() != times.len() * measures.len() => {
                return Err(misfit());
            }
            Some(StoredSeries { runs, events, points }) => {
                (Series { runs, events, points: points.into_iter().map(Into::into).collect() }, None)
            }
        };
        let points = || part.points.iter().map(Into::into).collect();
        loaded.share.keep(|| StoredSeries { runs: part.runs, events: part.events, points: points() }, limit);
        match &mut whole {
            Some(whole) => whole.merge(&part),
            None => whole = Some(part),
        }
        if limit.is_some() {
            break;
        }
    }
    Ok((whole.unwrap_or_default(), limit))
}

impl Division for Share {
    fn batches(&self, runs: Option<u64>, questions: usize) -> Result<Vec<Batch>, Fault> {
        let batch = |Piece { range, done }: Piece<Vec<StoredSummary>>| {
            let summary = |StoredSummary { runs, satisfied, violated, undecided, moments }| Summary {
                runs,
                tally: Tally { satisfied, violated, undecided },
                moments: moments.into(),
            };
            match done {
                Some(done) if done.len() != questions => Err(misfit()),
                _ => Ok((narrowed(range), done.map(|done| done.into_iter().map(summary).collect()))),
            }
        };
        let batches = || -> Fallible<Vec<Batch>> {
            let error =
                Diagnostic::error("a property has to be simulated, and only a fixed number of runs can be divided");
            let runs = runs.ok_or_else(|| self.refusal(error.help("give --runs N")))?;
            self.require_seed()?;
            self.pieces(runs.into())?.into_iter().map(batch).collect()
        };
        batches().map_err(|mut failure: Failure| failure.diagnostics.remove(0).into())
    }

    fn keep(&self, summaries: Vec<Summary>, limit: Option<Limit>) {
        let stored = |summary: &Summary| {
            let Tally { satisfied, violated, undecided } = summary.tally;
            StoredSummary { runs: summary.runs, satisfied, violated, undecided, moments: (&summary.moments).into() }
        };
        Self::keep(self, || summaries.iter().map(stored).collect::<Vec<_>>(), limit);
    }

    fn is_part(&self) -> bool {
        self.shard().is_some()
    }
}
