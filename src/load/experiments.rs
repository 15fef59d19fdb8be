//! The experiment files of CARMA's Eclipse plug-in: six lines and then measures, with empty lines between experiments.

use std::path::{Path, PathBuf};

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Diagnostics, Source, Sources, Span};

use super::measures::argument;
use crate::failure::{Failure, Fallible};

pub(crate) struct Experiment {
    pub name: String,
    pub model: PathBuf,
    pub system: String,
    pub runs: u64,
    pub time: f64,
    pub samples: usize,
    pub measures: Vec<MeasureLine>,
}

/// `Name` or `Name: p = 1, q = 2.5`.
pub(crate) struct MeasureLine {
    pub text: String,
    pub span: Span,
    pub name: String,
    pub arguments: Vec<(String, Value)>,
}

type Line<'a> = (&'a str, Span);

fn lines(source: &Source) -> Vec<Line<'_>> {
    let mut start = 0;
    let line = |line: &'_ str| {
        let from = start + line.len() - line.trim_start().len();
        start += line.len() + 1;
        from..from + line.trim().len()
    };
    source.text().split('\n').map(line).map(|range| (&source.text()[range.clone()], source.span(range))).collect()
}

/// The experiments in a file, or `None` if its second line names no model.
pub(crate) fn read(path: &Path, sources: &mut Sources) -> Fallible<Option<Vec<Experiment>>> {
    let Ok(source) = sources.read(path) else { return Ok(None) };
    let lines = lines(&source);
    let blocks = || lines.split(|line| line.0.is_empty()).filter(|block| !block.is_empty());
    let names_model = |line: &Line| line.0.ends_with(".java") || super::Language::of(Path::new(line.0)).is_some();
    if !blocks().next().and_then(|block| block.get(1)).is_some_and(names_model) {
        return Ok(None);
    }
    let (mut diagnostics, mut names) = (Diagnostics::default(), std::collections::HashMap::new());
    let mut experiments = Vec::new();
    for block in blocks() {
        if let Some(first) = names.insert(block[0].0, block[0].1) {
            let error = Diagnostic::error("two experiments have one name, so they would share a folder");
            diagnostics.push(error.at(block[0].1, "the second").at(first, "the first"));
        }
        experiments.extend(diagnostics.keep(experiment(path, block).map_err(Box::new)));
    }
    if diagnostics.has_errors() {
        return Err(Failure { diagnostics: diagnostics.into_sorted(), sources: sources.clone(), ..Failure::default() });
    }
    Ok(Some(experiments))
}

fn experiment(file: &Path, block: &[Line]) -> Result<Experiment, Diagnostic> {
    let wrong = |line: &Line, what: &str| Diagnostic::error(format!("expected {what}")).at(line.1, "here");
    let [name, model, system, runs, time, samples, measures @ ..] = block else {
        let error = Diagnostic::error("this experiment ends too soon").at(block[block.len() - 1].1, "its last line");
        return Err(error.help("its lines are the name, model, system, replications, end time and samplings"));
    };
    if name.0.contains(['/', '\\', ':']) || name.0.starts_with('.') || name.0.contains(char::is_control) {
        return Err(wrong(name, "a name for a folder, with no slash, colon or leading dot"));
    }
    if model.0.ends_with(".java") {
        return Err(wrong(model, "the .carma file, and not the Java that was generated from it"));
    }
    let beside = file.with_file_name(model.0);
    Ok(Experiment {
        name: name.0.into(),
        model: if !Path::new(model.0).exists() && beside.exists() { beside } else { model.0.into() },
        system: system.0.into(),
        runs: runs.0.parse().ok().filter(|&runs| runs > 0).ok_or_else(|| wrong(runs, "a number of replications"))?,
        time: crate::cli::numbers::time(time.0).map_err(|_| wrong(time, "an end time"))?,
        samples: samples
            .0
            .parse()
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(|| wrong(samples, "a number of samplings"))?,
        measures: measures.iter().map(measure).collect::<Result<_, _>>()?,
    })
}

fn measure(&(text, span): &Line) -> Result<MeasureLine, Diagnostic> {
    let (name, given) = text.split_once(':').unwrap_or((text, ""));
    let assignment = |text: &str| {
        let (name, value) = text.split_once('=')?;
        Some((name.trim().to_owned(), argument(value.trim()))).filter(|(_, value)| value.number().is_some())
    };
    let arguments = given.split(',').filter(|_| !given.trim().is_empty()).map(assignment).collect::<Option<_>>();
    let malformed = || Diagnostic::error("expected `Name` or `Name: p = 1, q = 2.5`").at(span, "here");
    Ok(MeasureLine { text: text.into(), span, name: name.trim().into(), arguments: arguments.ok_or_else(malformed)? })
}
