//! Picks a trace out of results in JSON, which is the form that fresh and saved results share.

use std::path::Path;

use abccheck_source::{Diagnostic, Sources};
use serde::Deserialize;
use serde_json::{Map, Value as Json};

use crate::failure::{Failure, Fallible};
use crate::terminal::{Format, OutputOptions};

/// A property that has a trace.
#[derive(Deserialize)]
pub(super) struct Evidence {
    pub name: String,
    pub formula: String,
    pub verdict: Option<String>,
    #[serde(default)]
    pub input: Map<String, Json>,
    pub trace: Trace,
}

#[derive(Deserialize)]
pub(super) struct Trace {
    pub initial: Map<String, Json>,
    pub steps: Vec<Step>,
    pub loop_start: Option<usize>,
    pub conclusion: String,
}

#[derive(Deserialize)]
pub(super) struct Step {
    pub events: Vec<String>,
    pub changes: Map<String, Json>,
    pub kind: String,
    pub actor: String,
    pub message: String,
    pub receivers: Vec<String>,
    pub time: Option<f64>,
}

impl Evidence {
    pub fn title(&self) -> String {
        let kind = if self.verdict.as_deref() == Some("fails") { "Counter-example to" } else { "Witness for" };
        format!("{kind} {}: {}", self.name, self.formula)
    }
}

/// Reads saved results.
pub(crate) fn read(path: &Path, format: Format, output: &OutputOptions) -> Fallible<Json> {
    let mut sources = Sources::default();
    let source = sources.read(path).map_err(|fault| *fault)?;
    output.check_target(&sources)?;
    let results = serde_json::from_str::<Json>(source.original()).ok().filter(|json| json["properties"].is_array());
    results.ok_or_else(|| {
        let format = format!("{format:?}").to_lowercase();
        let error = Diagnostic::error(format!("{} does not hold results in JSON", path.display()));
        error.help(format!("for a model's trace, use `abccheck check MODEL --prop NAME --format {format}`")).into()
    })
}

/// Writes the trace of the named property, or the first that there is. False if there is none.
pub(crate) fn write(results: &Json, name: Option<&str>, format: Format, output: &OutputOptions) -> Fallible<bool> {
    let properties = results["properties"].as_array().map_or(&[][..], Vec::as_slice);
    let names = || properties.iter().filter_map(|property| property["name"].as_str());
    if let Some(name) = name.filter(|name| !names().any(|known| known == *name)) {
        return Err(Diagnostic::error(format!("the results have no property `{name}`")).suggest(name, names()).into());
    }
    let wanted = |property: &&Json| property["trace"].is_object() && name.is_none_or(|name| property["name"] == name);
    let mut found: Vec<&Json> = properties.iter().filter(wanted).collect();
    found.sort_by_key(|property| property["verdict"] != "fails");
    let Some(&first) = found.first() else { return Ok(false) };
    let evidence =
        Evidence::deserialize(first).map_err(|cause| Failure::new(format!("the trace is damaged: {cause}")))?;
    if evidence.trace.loop_start.is_some_and(|start| start >= evidence.trace.steps.len()) {
        return Err(Failure::new("the trace is damaged: its loop starts after its last step"));
    }
    if found.len() > 1 {
        let warning = Diagnostic::warning(format!("of {} traces, that of `{}` is written", found.len(), evidence.name));
        output.warn(&[warning.help("pick another with --prop")], &Sources::default());
    }
    output.stream(|out| match format {
        Format::Itf => super::itf::write(results["model"].as_str().unwrap_or_default(), &evidence, out),
        _ => super::mermaid::write(&evidence, out),
    })?;
    Ok(true)
}
