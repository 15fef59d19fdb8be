//! Works out the rows of a parameter study, or this process's share of them.

use abccheck_checker::Verdict;
use abccheck_lts::{Limit, Limits};
use abccheck_stochastic::Bounds;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::study::{Cell, Row};
use crate::cli::Exit;
use crate::failure::Fallible;
use crate::report::{json, verdict_word};
use crate::shard::{Exact, Piece, Share, misfit};

/// The first `count` rows in order, or fewer if time runs out.
pub(super) fn gather(
    count: usize,
    share: &Share,
    limits: &Limits,
    mut row_at: impl FnMut(usize) -> Fallible<Row>,
) -> Fallible<Vec<Row>> {
    let mut rows = Vec::new();
    for Piece { range, done } in share.pieces::<Vec<StoredRow>>(count as u128)? {
        let (done, end) = (done.unwrap_or_default(), range.end as usize);
        let first = Some(range.start as usize + done.len()).filter(|&first| first <= end).ok_or_else(misfit)?;
        rows.extend(done.into_iter().map(StoredRow::row).collect::<Option<Vec<_>>>().ok_or_else(misfit)?);
        let outcome = (first..end).take_while(|&at| at == 0 || limits.ended().is_none()).try_for_each(|at| {
            let row = row_at(at)?;
            if is_random(&row.json) {
                share.require_seed()?;
            }
            rows.push(row);
            Fallible::Ok(())
        });
        let lacked_memory = rows.iter().any(|row| row.json["stopped_by"] == json::limit(Limit::Memory));
        let cut_short = limits.ended().or(lacked_memory.then_some(Limit::Memory));
        share.keep(|| rows.iter().map(StoredRow::of).collect::<Vec<_>>(), cut_short);
        outcome?;
        if rows.len() < end {
            break;
        }
    }
    Ok(rows)
}

/// Every result that depends on a seed reports it.
fn is_random(results: &Json) -> bool {
    let mut parts = results["properties"].as_array().into_iter().flatten().chain([&results["sample"]]);
    parts.any(|part| part.get("seed").is_some())
}

/// Stored shards depend on this layout.
#[derive(Deserialize, Serialize)]
struct StoredRow {
    cells: Vec<StoredCell>,
    notes: Vec<String>,
    json: serde_json::Map<String, Json>,
    exit: u8,
}

#[derive(Deserialize, Serialize)]
struct StoredCell {
    name: String,
    verdict: Option<String>,
    value: Option<Exact>,
    interval: Option<[Exact; 2]>,
}

impl StoredRow {
    fn of(row: &Row) -> Self {
        let cells = row.cells.iter().map(|cell| StoredCell {
            name: cell.name.clone(),
            verdict: cell.verdict.map(|verdict| verdict_word(verdict).into()),
            value: cell.value.map(Exact),
            interval: cell.interval.map(|bounds| [bounds.low, bounds.high].map(Exact)),
        });
        let json = row.json.as_object().cloned().unwrap_or_default();
        Self { cells: cells.collect(), notes: row.notes.clone(), json, exit: row.exit.code() }
    }

    fn row(self) -> Option<Row> {
        let verdicts = [Verdict::Holds, Verdict::Fails, Verdict::Unknown];
        let cells = self.cells.into_iter().map(|StoredCell { name, verdict, value, interval }| Cell {
            name,
            verdict: verdicts.into_iter().find(|&known| Some(verdict_word(known)) == verdict.as_deref()),
            value: value.map(|value| value.0),
            interval: interval.map(|[low, high]| Bounds { low: low.0, high: high.0 }),
        });
        let exit = [Exit::Success, Exit::Failed, Exit::Unknown].into_iter().find(|exit| exit.code() == self.exit)?;
        Some(Row { cells: cells.collect(), notes: self.notes, json: self.json.into(), exit })
    }
}
