//! `abccheck steady`.

use std::path::PathBuf;

use abccheck_lts::Limits;
use abccheck_stochastic::{Bounds, Steady as Solved, steady};
use serde_json::{Map, Value as Json, json};

use super::page::PageOption;
use super::study::{Cell, Row};
use crate::cli::{Exit, Shared, numbers};
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, Measures, Study, Wanted};
use crate::report::estimate::{size_json, size_text};
use crate::report::html::Page;
use crate::report::numbers::{exact, rough, rounded};
use crate::report::{counted, json, one_line, table};
use crate::shard::DivisionOptions;
use crate::terminal::{self, Format};

/// Find the long-run mean of each measure, and each action's throughput
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  abccheck steady queue.pepa\n  abccheck steady queue.pepa --const rate=0.5:0.5:3 --plot rate.svg"
)]
pub(crate) struct Steady {
    /// The model file
    model: PathBuf,
    /// Report this measure, such as Think or 'Waiting(2)' [default: all of them]
    #[arg(long = "measure", value_name = "M")]
    measures: Vec<String>,
    /// The error to stay within [default: 1e-8]
    #[arg(long, value_name = "E", value_parser = numbers::precision)]
    precision: Option<f64>,
    /// Lump the chain before solving it
    #[arg(long, alias = "minimize")]
    minimise: bool,
    /// Draw a parameter study into this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    page: PageOption,
    #[command(flatten)]
    pub division: DivisionOptions,
}

struct Report {
    solved: Solved,
    /// The measures and then the throughputs, by name. A measure may have no value.
    sections: [Vec<(String, Option<Bounds>)>; 2],
}

/// For each section, its key in JSON and its heading.
const SECTIONS: [(&str, &str); 2] = [("measures", "Long-run means"), ("throughput", "Throughput")];

impl Steady {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        if let Some(study) = Study::of(&shared.model)? {
            let row =
                |loaded: &Loaded, limits: &Limits| self.solve(loaded, shared, limits).map(|report| report.row(loaded));
            return super::study::run(&study, &self.model, Wanted::NONE, self.plot.as_deref(), &self.page, shared, row);
        }
        shared.model.share.require_whole()?;
        super::study::refuse_plot(self.plot.as_deref())?;
        let format = shared.output.format_among(&[Format::Text, Format::Json, Format::Csv])?;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        self.page.check(shared, &loaded.sources)?;
        let report = self.solve(&loaded, shared, &limits)?;
        match format {
            Format::Json => shared.output.write_json(&report.json(&loaded))?,
            Format::Text => shared.output.write(&report.text(&loaded))?,
            _ => {
                shared.output.stream(|out| table::write_csv(report.csv(), out))?;
                report
                    .solved
                    .unknown
                    .iter()
                    .for_each(|why| terminal::say(&format!("The long run is unknown: {why}.\n")));
            }
        }
        self.page.write(|| {
            let mut page = Page::new(&loaded.name);
            page.preformatted(&report.text(&loaded));
            page
        })?;
        Ok(report.exit())
    }

    fn solve(&self, loaded: &Loaded, shared: &Shared, limits: &Limits) -> Fallible<Report> {
        if !loaded.model.is_stochastic() {
            return Err(Failure::new("`steady` needs a model with rates; for any other, check `S=? [ ... ]`"));
        }
        let measures = Measures::chosen(loaded, &self.measures)?;
        shared.output.warn(&measures.notes, &loaded.sources);
        let solve = || steady(&*loaded.model, &measures.observables, self.precision, self.minimise, limits);
        let mut solved = shared.output.with_progress(limits, "states", solve).map_err(|fault| loaded.failure(fault))?;
        let mut sections = [Vec::new(), Vec::new()];
        if let Some(solution) = &mut solved.solution {
            for event in &loaded.model.vocabulary().events {
                solution.throughputs.entry(event.name.clone()).or_default();
            }
            sections[0] = measures.names.into_iter().zip(solution.means.iter().copied()).collect();
            sections[1] = solution.throughputs.iter().map(|(name, rate)| (name.to_string(), Some(*rate))).collect();
        }
        Ok(Report { solved, sections })
    }
}

impl Report {
    fn exit(&self) -> Exit {
        if self.solved.solution.is_some() { Exit::Success } else { Exit::Unknown }
    }

    fn error(&self) -> f64 {
        self.sections.iter().flatten().filter_map(|entry| entry.1).map(Bounds::radius).fold(0.0, f64::max)
    }

    fn text(&self, loaded: &Loaded) -> String {
        let mut text = format!("{}: {}", loaded.name, size_text(self.solved.size));
        text.extend(self.solved.lumped.map(|size| format!("; minimised to {}", size_text(size))));
        let Some(solution) = &self.solved.solution else {
            return format!("{text}\n  unknown: {}\n", self.solved.unknown.as_deref().unwrap_or_default());
        };
        let components = counted(solution.bottom_components as u64, "bottom component");
        text += &format!("\n  {components}, error at most {}\n", rough(self.error() * 1.05));
        for ((_, heading), entries) in SECTIONS.iter().zip(&self.sections).filter(|pair| !pair.1.is_empty()) {
            let shown = |bounds: Bounds| rounded(bounds.middle(), bounds.radius());
            let rows = entries.iter().map(|(name, value)| vec![name.clone(), value.map_or("no value".into(), shown)]);
            text += &format!("\n{heading}:\n{}", table::aligned(&rows.collect::<Vec<_>>()));
        }
        text
    }

    fn csv(&self) -> impl Iterator<Item = Vec<String>> {
        let rows = ["measure", "throughput"].into_iter().zip(&self.sections).flat_map(|(kind, entries)| {
            entries.iter().map(move |(name, value)| {
                let numbers =
                    value.map_or(Default::default(), |bounds| [bounds.middle(), bounds.low, bounds.high].map(exact));
                [kind.into(), name.clone()].into_iter().chain(numbers).collect()
            })
        });
        [["kind", "name", "value", "low", "high"].map(String::from).to_vec()].into_iter().chain(rows)
    }

    fn json(&self, loaded: &Loaded) -> Json {
        let Solved { size, is_complete, lumped, solution, unknown } = &self.solved;
        let mut json = json!({
            "version": json::VERSION, "model": loaded.name, "inputs": 1, "states": size.states,
            "transitions": size.transitions, "final_states": size.final_states, "complete": is_complete,
            "warnings": loaded.warnings.iter().map(|warning| one_line(warning, &loaded.sources)).collect::<Json>(),
        });
        lumped.iter().for_each(|&size| json["minimised"] = size_json(size));
        unknown.iter().for_each(|why| json["reason"] = why.as_str().into());
        if let Some(solution) = solution {
            json["bottom_components"] = solution.bottom_components.into();
            json["error"] = self.error().into();
        }
        for ((key, _), entries) in SECTIONS.iter().zip(&self.sections) {
            let values = entries.iter().map(|(name, value)| (name.clone(), value.map(Bounds::middle).into()));
            json[key] = values.collect::<Map<_, _>>().into();
        }
        json
    }

    fn row(&self, loaded: &Loaded) -> Row {
        let cell = |name: String, interval: Option<Bounds>| Cell {
            name,
            value: interval.map(Bounds::middle),
            interval,
            verdict: None,
        };
        let means = self.sections[0].iter().map(|(name, value)| cell(name.clone(), *value));
        let throughputs = self.sections[1].iter().map(|(name, value)| cell(format!("throughput({name})"), *value));
        let notes = self.solved.unknown.iter().cloned().collect();
        Row { cells: means.chain(throughputs).collect(), notes, json: self.json(loaded), exit: self.exit() }
    }
}
