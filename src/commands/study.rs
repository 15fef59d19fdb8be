//! A command repeated for each combination of some constants' values, with a row of results for each.

use std::collections::HashSet;
use std::path::Path;

use abccheck_checker::Verdict;
use abccheck_lts::Limits;
use abccheck_source::Diagnostic;
use abccheck_stochastic::Bounds;
use serde_json::{Map, Value as Json, json};

use super::page::PageOption;
use crate::cli::{Exit, Shared};
use crate::failure::{Failure, Fallible};
use crate::load::{self, Loaded, ModelOptions, Study, Wanted, argument};
use crate::report::html::Page;
use crate::report::numbers::{exact, rough, rounded};
use crate::report::plot::Plot;
use crate::report::series::{Curve, Point};
use crate::report::{json, one_line, table, verdict_word};
use crate::shard::Share;
use crate::terminal::{self, Format};
use crate::verify::Results;

pub(super) struct Row {
    pub cells: Vec<Cell>,
    /// What a table's reader must be told, such as the seed. Rows often say the same.
    pub notes: Vec<String>,
    /// What the command alone would have written.
    pub json: Json,
    pub exit: Exit,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    pub name: String,
    pub verdict: Option<Verdict>,
    pub value: Option<f64>,
    pub interval: Option<Bounds>,
}

impl Row {
    /// A cell for each property, or the counts where there is none.
    pub fn checked(results: &Results, loaded: &Loaded) -> Self {
        let (mut cells, mut notes) = (Vec::new(), Vec::new());
        for answer in &results.answers {
            let found = answer.estimate.as_ref().map(|estimate| &estimate.found);
            let (value, interval) = (found.and_then(|found| found.value), found.and_then(|found| found.interval));
            cells.push(Cell { name: answer.name.clone(), verdict: answer.verdict, value, interval });
            let mut about = vec![format!("{:?}", answer.engine).to_lowercase()];
            about.extend(found.and_then(|found| found.confidence).map(|level| format!("confidence {level}")));
            about.extend(
                answer.estimate.iter().filter(|it| it.found.runs > 0).map(|it| format!("seed {}", it.settings.seed)),
            );
            notes.push(format!("{} is {} ({})", answer.name, answer.formula, about.join(", ")));
            let remarks =
                found.into_iter().flat_map(|found| found.fallback.iter().chain(&found.notes)).chain(&answer.reason);
            notes.extend(remarks.map(|remark| format!("{}: {remark}", answer.name)));
        }
        if let Some(counts) = results.counts.filter(|_| cells.is_empty()) {
            let counts =
                [("states", counts.states), ("transitions", counts.transitions), ("final_states", counts.final_states)];
            cells.extend(counts.map(|(name, count)| Cell {
                name: name.into(),
                value: Some(count as f64),
                ..Cell::default()
            }));
            notes.extend(results.stopped.map(|limit| format!("{limit} stopped a search, so its counts are too low")));
        }
        notes
            .extend(results.warnings[loaded.warnings.len()..].iter().map(|warning| one_line(warning, &loaded.sources)));
        Self { cells, notes, json: json::results(results, &loaded.sources), exit: results.exit() }
    }
}

impl Cell {
    fn text(&self) -> String {
        let error = self.interval.map(Bounds::radius).filter(|&error| error > 1e-7);
        let value = self.value.map(|value| match (error, self.verdict) {
            (Some(error), _) => format!("{} ± {}", rounded(value, error), rough(error)),
            (None, Some(_)) => rounded(value, value / 1e3),
            (None, None) => rounded(value, 0.0),
        });
        self.verdict
            .map(|verdict| verdict_word(verdict).to_owned())
            .into_iter()
            .chain(value)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn fields(&self) -> [Option<String>; 4] {
        let [low, high] = [self.interval.map(|bounds| bounds.low), self.interval.map(|bounds| bounds.high)];
        [
            self.value.map(exact),
            low.map(exact),
            high.map(exact),
            self.verdict.map(|verdict| verdict_word(verdict).into()),
        ]
    }
}

pub(super) fn refuse_plot(plot: Option<&Path>) -> Fallible<()> {
    let error = Diagnostic::error("`--plot` draws results against a constant, and none varies");
    plot.map_or(Ok(()), |_| Err(error.help("give a range, as in --const rate=0.1:0.1:1").into()))
}

pub(super) fn run(
    study: &Study,
    model: &Path,
    wanted: Wanted,
    plot: Option<&Path>,
    page: &PageOption,
    shared: &Shared,
    mut row_of: impl FnMut(&Loaded, &Limits) -> Fallible<Row>,
) -> Fallible<Exit> {
    let (output, limits) = (&shared.output, shared.resources.limits());
    let format = output.format_among(&[Format::Text, Format::Json, Format::Csv])?;
    let is_numeric = study.rows.iter().all(|values| argument(&values[values.len() - 1]).number().is_some());
    if plot.is_some() && !is_numeric {
        return Err(Failure::new("`--plot` needs numbers as the values of the last constant that varies"));
    }
    let share = &shared.model.share;
    let in_row = |at: usize, mut failure: Failure| {
        let place = format!(" (with {})", settings(&study.names, &study.rows[at]));
        failure.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.message += &place);
        failure
    };
    // A study is divided by its rows, so each row is whole.
    let whole = ModelOptions { share: Share::default(), ..shared.model.clone() };
    let load = |at: usize| load::load(model, &study.options(&whole, &study.rows[at]), wanted);
    let first = load(0).map_err(|failure| in_row(0, failure))?;
    share.note_files(&first.sources);
    output.check_target(&first.sources)?;
    super::check_plot(plot, shared, &first)?;
    page.check(shared, &first.sources)?;
    output.warn(&first.warnings, &first.sources);
    let (title, mut first) = (super::file_name(&first), Some(first));
    let rows = super::study_rows::gather(study.rows.len(), share, &limits, |at| {
        let loaded = first.take().filter(|_| at == 0).map_or_else(|| load(at), Ok);
        loaded.and_then(|loaded| row_of(&loaded, &limits)).map_err(|failure| in_row(at, failure))
    })?;
    if share.shard().is_some() {
        let is_open = limits.ended().is_some() || !matches!(wanted, Wanted::Only([]));
        return Ok(rows
            .iter()
            .map(|row| row.exit)
            .fold(if is_open { Exit::Unknown } else { Exit::Success }, Exit::max));
    }
    if let Some(limit) = limits.ended().filter(|_| rows.len() < study.rows.len()) {
        let missing = study.rows.len() - rows.len();
        terminal::say(&format!("The last {missing} rows are missing, because {limit} stopped the study.\n"));
    }
    let is_complete = rows.len() == study.rows.len();
    let columns = distinct(rows.iter().flat_map(|row| &row.cells).map(|cell| &*cell.name));
    let notes: String = distinct(rows.iter().flat_map(|row| &row.notes).map(|note| &**note))
        .iter()
        .map(|note| format!("  {note}\n"))
        .collect();
    let cell = |row: &Row, name: &str| row.cells.iter().find(|cell| cell.name == name).cloned().unwrap_or_default();
    let grid: Vec<Vec<Cell>> = rows.iter().map(|row| columns.iter().map(|name| cell(row, name)).collect()).collect();
    match format {
        Format::Json => {
            let entries = rows.iter().zip(&study.rows).map(|(row, values)| {
                let constants =
                    study.names.iter().cloned().zip(values.iter().map(|value| json::value(&argument(value))));
                let mut entry = row.json.clone();
                entry["constants"] = constants.collect::<Map<_, _>>().into();
                entry
            });
            let (name, entries) = (model.display().to_string(), entries.collect::<Json>());
            output.write_json(
                &json!({"version": json::VERSION, "model": name, "complete": is_complete, "study": entries}),
            )?;
        }
        Format::Text => {
            let table = table::aligned(&texts(study, &columns, &grid));
            output.write(&format!(
                "{}\n{table}{}{notes}",
                model.display(),
                if notes.is_empty() { "" } else { "\n" }
            ))?;
        }
        _ => {
            output.stream(|out| table::write_csv(csv(study, &columns, &grid), out))?;
            terminal::say(&notes);
        }
    }
    let x_label = &study.names[study.names.len() - 1];
    let drawn = Plot { title: &title, x_label, curves: &curves(study, &columns, &grid), overlays: &[] };
    super::write_plot(plot, drawn)?;
    page.write(|| {
        let mut page = Page::new(&model.display().to_string());
        page.note(&format!("{} of {} combinations of {}", rows.len(), study.rows.len(), study.names.join(", ")));
        page.table(&texts(study, &columns, &grid));
        notes.lines().for_each(|note| page.note(note));
        if is_numeric {
            page.plots(drawn);
        }
        page
    })?;
    Ok(rows.iter().map(|row| row.exit).fold(if is_complete { Exit::Success } else { Exit::Unknown }, Exit::max))
}

/// The table that a person reads, with its header.
fn texts(study: &Study, columns: &[&str], grid: &[Vec<Cell>]) -> Vec<Vec<String>> {
    let header = study.names.iter().cloned().chain(columns.iter().map(|name| name.to_string())).collect();
    let rows = study.rows.iter().zip(grid);
    let lines = rows.map(|(values, cells)| values.iter().cloned().chain(cells.iter().map(Cell::text)).collect());
    [header].into_iter().chain(lines).collect()
}

fn distinct<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    texts.filter(|text| seen.insert(*text)).collect()
}

fn settings(names: &[String], values: &[String]) -> String {
    names.iter().zip(values).map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

/// Each result has columns for its value, the ends of its interval and its verdict, where any row has them.
fn csv(study: &Study, columns: &[&str], grid: &[Vec<Cell>]) -> Vec<Vec<String>> {
    let mut lines: Vec<Vec<String>> = [&study.names].into_iter().chain(&study.rows[..grid.len()]).cloned().collect();
    for (column, name) in columns.iter().enumerate() {
        let fields: Vec<_> = grid.iter().map(|cells| cells[column].fields()).collect();
        for (place, suffix) in ["", "_low", "_high", "_verdict"].into_iter().enumerate() {
            if fields.iter().any(|fields| fields[place].is_some()) {
                lines[0].push(format!("{name}{suffix}"));
                lines[1..]
                    .iter_mut()
                    .zip(&fields)
                    .for_each(|(line, fields)| line.push(fields[place].clone().unwrap_or_default()));
            }
        }
    }
    lines
}

/// Each result against the last constant, for each combination of the others. A bare verdict is 1 or 0.
fn curves(study: &Study, columns: &[&str], grid: &[Vec<Cell>]) -> Vec<Curve> {
    let last = study.names.len() - 1;
    let rows: Vec<_> = study.rows.iter().zip(grid).collect();
    let mut curves = Vec::new();
    for (column, name) in columns.iter().enumerate() {
        for group in rows.chunk_by(|a, b| a.0[..last] == b.0[..last]) {
            let points = group.iter().filter_map(|(values, cells)| {
                let Cell { verdict, value, interval, .. } = cells[column];
                let truth = verdict
                    .filter(|&verdict| verdict != Verdict::Unknown)
                    .map(|verdict| f64::from(verdict == Verdict::Holds));
                Some(Point { x: argument(&values[last]).number()?, mean: value.or(truth), deviation: None, interval })
            });
            let mut points: Vec<Point> = points.collect();
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            curves.push(Curve {
                name: format!("{name} {}", settings(&study.names[..last], group[0].0)).trim_end().into(),
                points,
            });
        }
    }
    curves
}
