//! What the commands that follow measures over time have in common.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use abccheck_lts::Limits;
use abccheck_stochastic::sample_times;
use serde_json::{Value as Json, json};

use super::page::PageOption;
use crate::cli::{Shared, numbers};
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, Measures};
use crate::report::html::Page;
use crate::report::plot::Plot;
use crate::report::{chart, json, one_line, series};
use crate::terminal::{self, Format};

pub(super) const FORMATS: [Format; 3] = [Format::Csv, Format::Json, Format::Text];
const MOST_ROWS: usize = 10_000_000;
/// The memory that a row takes on its way to the report.
const ROW_BYTES: usize = 1000;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct SeriesOptions {
    /// The time at which to end
    #[arg(long, value_name = "T", value_parser = numbers::time, allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// Report at K + 1 evenly spaced times [default: 100]
    #[arg(long, value_name = "K")]
    pub samples: Option<NonZeroUsize>,
    /// Report this measure, such as Infected, 'Waiting(2)' or 'Waiting(0..3)' [default: all of them]
    #[arg(long = "measure", value_name = "M")]
    pub measures: Vec<String>,
    /// Also draw the curves into this SVG file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub page: PageOption,
}

/// The times of a report, unless it would be too large.
pub(crate) fn times(end: f64, samples: usize, measures: &Measures, limits: &Limits) -> Fallible<Vec<f64>> {
    let rows = samples.saturating_add(1).saturating_mul(measures.names.len().max(1));
    if rows > MOST_ROWS || (rows > 100_000 && !limits.has_room(rows * ROW_BYTES)) {
        let limit = if rows > MOST_ROWS { format!("limit of {MOST_ROWS}") } else { "memory limit".into() };
        return Err(Failure::new(format!("{rows} rows are past the {limit}; ask for fewer samples or measures")));
    }
    Ok(sample_times(end, samples))
}

impl SeriesOptions {
    /// The measures and the times to report. It refuses a plot that could not be written.
    pub fn prepare(&self, loaded: &Loaded, shared: &Shared, limits: &Limits) -> Fallible<(Measures, Vec<f64>)> {
        let end = self.time.ok_or_else(|| Failure::new("the time at which to end is missing: give `--time T`"))?;
        super::check_plot(self.plot.as_deref(), shared, loaded)?;
        self.page.check(shared, &loaded.sources)?;
        let measures = Measures::chosen(loaded, &self.measures)?;
        shared.output.warn(&measures.notes, &loaded.sources);
        let times = times(end, self.samples.map_or(100, NonZeroUsize::get), &measures, limits)?;
        Ok((measures, times))
    }

    /// Writes a plot's curves. `facts` are further keys of the JSON, and `summary` says the same in a line.
    pub fn write(&self, loaded: &Loaded, shared: &Shared, plot: Plot, facts: Json, summary: &str) -> Fallible<()> {
        let output = &shared.output;
        match output.format_among(&FORMATS)? {
            Format::Json => {
                let mut json = json!({"version": json::VERSION, "model": loaded.name});
                facts.as_object().into_iter().flatten().for_each(|(key, fact)| json[key] = fact.clone());
                json["warnings"] = loaded.warnings.iter().map(|warning| one_line(warning, &loaded.sources)).collect();
                json["rows"] = series::json_rows(plot.curves);
                output.write_json(&json)?;
            }
            Format::Text => output.write(&format!("{summary}\n{}", series::text(plot.curves)))?,
            _ => {
                output.stream(|out| series::write_csv(plot.curves, out))?;
                if std::io::IsTerminal::is_terminal(&std::io::stderr()) && !output.quiet && !plot.curves.is_empty() {
                    terminal::say(&chart::chart(plot.curves));
                }
                // Without its seed, a result cannot be had again.
                let is_seed_news = shared.resources.seed.is_none() || loaded.share.division().is_some();
                if !output.quiet || (!facts["seed"].is_null() && is_seed_news) {
                    terminal::say(&format!("{summary}\n"));
                }
            }
        }
        self.page.write(|| {
            let mut page = Page::new(&loaded.name);
            page.note(summary.strip_prefix(&loaded.name).unwrap_or(summary).trim_start_matches(':'));
            page.plots(plot);
            page.last_values(plot);
            page
        })?;
        super::write_plot(self.plot.as_deref(), plot)
    }
}
