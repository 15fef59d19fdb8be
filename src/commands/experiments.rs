//! `abccheck simulate` on an experiment file, with the results laid out as CARMA's plug-in lays them out.

use std::path::Path;
use std::time::Instant;

use abccheck_lts::Limits;
use abccheck_source::{Diagnostic, Sources};
use abccheck_stochastic::{Moments, Sampler, sample_series};

use super::simulate::Simulate;
use crate::cli::{Exit, Shared};
use crate::failure::{Failure, Fallible};
use crate::load::experiments::{Experiment, MeasureLine};
use crate::load::{self, Loaded, Measures, ModelOptions, Wanted};
use crate::report::{self, counted};
use crate::terminal::{self, OutputOptions, Palette, write_file};

pub(super) fn run(
    command: &Simulate,
    experiments: Vec<Experiment>,
    sources: &Sources,
    shared: &Shared,
) -> Fallible<Exit> {
    if command.series.plot.is_some()
        || command.series.page.report.is_some()
        || !command.series.measures.is_empty()
        || shared.output.format.is_some()
    {
        return Err(Failure::new(
            "an experiment file has its own measures and layout: leave out --measure, --plot, --report and --format",
        ));
    }
    let (limits, seed, mut exit) = (shared.resources.limits(), shared.resources.seed(), Exit::Success);
    for mut experiment in experiments {
        experiment.runs = command.runs.map_or(experiment.runs, Into::into);
        experiment.time = command.series.time.unwrap_or(experiment.time);
        experiment.samples = command.series.samples.map_or(experiment.samples, Into::into);
        exit = exit.max(conduct(&experiment, sources, shared, seed, &limits).unwrap_or_else(|failure| {
            let failure = report::failure(&failure, Palette::of_stderr());
            terminal::say(&format!("{failure}The experiment `{}` is skipped.\n", experiment.name));
            Exit::BadInput
        }));
    }
    Ok(exit)
}

fn conduct(experiment: &Experiment, sources: &Sources, shared: &Shared, seed: u64, limits: &Limits) -> Fallible<Exit> {
    let Experiment { name, model, system, runs, time, samples, .. } = experiment;
    let loaded =
        load::load(model, &ModelOptions { system: Some(system.clone()), ..shared.model.clone() }, Wanted::NONE)?;
    shared.output.warn(&loaded.warnings, &loaded.sources);
    let (mut measures, mut files) = (Measures::default(), Vec::new());
    for line in &experiment.measures {
        match add_measure(&loaded, line, &mut measures) {
            Ok(file) => files.push(file),
            Err(why) => shared
                .output
                .warn(&[Diagnostic::warning(format!("{why}, so it is skipped")).at(line.span, "here")], sources),
        }
    }
    let times = super::series::times(*time, *samples, &measures, limits)?;
    let (sampler, start) = (Sampler { model: &*loaded.model, seed, limits }, Instant::now());
    let sample = || sample_series(sampler, &measures.observables, &times, 0..*runs);
    let (series, limit) = shared.output.with_progress(limits, "runs", sample).map_err(|fault| loaded.failure(fault))?;
    if let Some(limit) = limit {
        terminal::say(&format!("Nothing is written for `{name}`, because {limit} stopped its runs.\n"));
        return Ok(Exit::Unknown);
    }

    let folder = shared.output.file.as_deref().unwrap_or(Path::new("results")).join(name);
    if folder.exists() {
        shared.output.warn(&[Diagnostic::warning(format!("files in {} are overwritten", folder.display()))], sources);
    }
    std::fs::create_dir_all(&folder)
        .map_err(|cause| Failure::new(format!("cannot make {}: {cause}", folder.display())))?;
    let is_read = |path: &Path| {
        let target = OutputOptions { file: Some(path.into()), ..OutputOptions::default() };
        target.check_target(sources).and_then(|()| target.check_target(&loaded.sources)).is_err() && path.is_file()
    };
    // An experiment that is run again from its own results must not lose what it was read from.
    let write = |file: &str, text: &[u8]| {
        if is_read(&folder.join(file)) { Ok(()) } else { write_file(&folder.join(file), |out| out.write_all(text)) }
    };
    for (place, file) in files.iter().enumerate() {
        let points = times.iter().zip(series.points.iter().skip(place).step_by(files.len()));
        write(file, points.map(|(&time, moments)| row(time, moments)).collect::<String>().as_bytes())?;
    }
    let lines: String = experiment.measures.iter().map(|line| format!("{}\n", line.text)).collect();
    let heading = format!("{name}\n{}\n{system}\n{runs}\n{}\n{samples}\n", model.display(), java(*time));
    write("experimentFile", (heading + &lines).as_bytes())?;
    let copy =
        std::fs::read(model).map_err(|cause| Failure::new(format!("cannot read {}: {cause}", model.display())))?;
    write(&super::file_name(&loaded), &copy)?;
    let summary = format!(
        "{name}: {} of {system} up to time {time}, {}, seed {seed}",
        counted(*runs, "run"),
        counted(series.events, "event")
    );
    let columns = "Each CSV file has the time, the mean, the standard deviation and the standard error.";
    write(
        "info",
        format!("{summary}\nModel: {}\nMeasures: {}\n{columns}\n", model.display(), measures.names.join(", "))
            .as_bytes(),
    )?;
    write("timeInSeconds", format!("{}\n", java(start.elapsed().as_millis() as f64 / 1000.0)).as_bytes())?;
    write("plot.gp", gnuplot(&files).as_bytes())?;
    OutputOptions::default().write(&format!("{summary}, in {}\n", folder.display()))?;
    Ok(Exit::Success)
}

/// Gives the name of the measure's file, or says what is wrong.
fn add_measure(loaded: &Loaded, line: &MeasureLine, measures: &mut Measures) -> Result<String, String> {
    let name = &line.name;
    let declared = loaded.model.vocabulary().measures.iter().find(|known| *known.name == **name);
    let declared = declared.ok_or_else(|| format!("the model has no measure `{name}`"))?;
    let (mut arguments, mut suffix) = (Vec::new(), String::new());
    for parameter in &declared.parameters {
        let given = line.arguments.iter().find(|given| *given.0 == **parameter);
        let (_, value) = given.ok_or_else(|| format!("the measure `{name}` needs a value for `{parameter}`"))?;
        suffix += &format!(
            "{parameter}={}",
            if let abccheck_lts::Value::Real(x) = value { java(*x) } else { value.to_string() }
        );
        arguments.push(value.clone());
    }
    measures.add(loaded, name, &arguments).map_err(|fault| fault.message)?;
    Ok(if suffix.is_empty() { format!("{name}.csv") } else { format!("{name}[{suffix}].csv") })
}

fn row(time: f64, moments: &Moments) -> String {
    let deviation = moments.deviation().unwrap_or(if moments.count == 1 { 0.0 } else { f64::NAN });
    let fields = [time, moments.mean().unwrap_or(f64::NAN), deviation, deviation / (moments.count as f64).sqrt()];
    format!("{}\n", fields.map(java).join(";"))
}

/// As Java prints a double.
fn java(number: f64) -> String {
    if number == 0.0 || number.is_nan() || (1e-3..1e7).contains(&number.abs()) {
        return format!("{number:?}");
    }
    let text = format!("{number:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

/// A script that draws the files.
fn gnuplot(files: &[String]) -> String {
    let curve =
        |file: &String| format!("'{file}' using 1:2:4 with yerrorlines title '{}'", file.trim_end_matches(".csv"));
    let curves: Vec<String> = files.iter().map(|file| curve(&file.replace('\'', "''"))).collect();
    let plot = if curves.is_empty() { String::new() } else { format!("plot {}\n", curves.join(", \\\n     ")) };
    format!("set datafile separator ';'\nset terminal svg noenhanced\nset output 'plot.svg'\nset xlabel 'time'\n{plot}")
}
