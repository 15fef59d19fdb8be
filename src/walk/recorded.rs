//! Traces read back from JSON.

use std::path::Path;

use abccheck_source::{Diagnostic, Sources};
use serde::Deserialize;
use serde_json::{Map, Value as Json};

use crate::failure::{Failure, Fallible};
use crate::report::json::VERSION;

/// What `check`, `simulate` or `save` writes, or one property of it.
#[derive(Deserialize)]
struct Document {
    version: Option<u32>,
    name: Option<String>,
    verdict: Option<String>,
    #[serde(default)]
    input: Map<String, Json>,
    trace: Option<RecordedTrace>,
    #[serde(default)]
    properties: Vec<Document>,
}

#[derive(Deserialize)]
pub(crate) struct RecordedTrace {
    #[serde(default)]
    pub initial: Map<String, Json>,
    pub steps: Vec<RecordedStep>,
    pub loop_start: Option<usize>,
    #[serde(default, rename = "final")]
    pub is_final: bool,
}

#[derive(Deserialize)]
pub(crate) struct RecordedStep {
    pub events: Vec<String>,
    pub changes: Map<String, Json>,
    pub actor: Option<String>,
    pub choice: Option<usize>,
}

pub(crate) struct Recorded {
    pub property: Option<String>,
    /// As `--input` takes them.
    pub input: Vec<(String, String)>,
    pub trace: RecordedTrace,
}

impl Recorded {
    /// The trace of the named property; or else the first counter-example, or else the first trace of any kind.
    pub fn read(path: &Path, property: Option<&str>) -> Fallible<Self> {
        let source = Sources::default().read(path).map_err(|fault| Failure::from(*fault))?;
        let refusal = |why: String| Diagnostic::error(format!("{} {why}", path.display()));
        let advice = "`abccheck check --format json` writes traces, and so does `save`";
        let mut document: Document = serde_json::from_str(source.original())
            .map_err(|cause| refusal(format!("is not a saved trace: {cause}")).help(advice))?;
        if let Some(version) = document.version.filter(|&version| version > VERSION) {
            return Err(refusal(format!("has version {version}, and this abccheck reads version {VERSION}")).into());
        }
        let mut all = std::mem::take(&mut document.properties);
        all.sort_by_key(|property| property.verdict.as_deref() != Some("fails"));
        let mut traces: Vec<Self> = [document].into_iter().chain(all).filter_map(Self::of).collect();
        match traces.iter().position(|found| property.is_none_or(|name| found.property.as_deref() == Some(name))) {
            Some(position) => Ok(traces.swap_remove(position)),
            None => Err(match property.filter(|_| !traces.is_empty()) {
                Some(name) => refusal(format!("has no trace for `{name}`"))
                    .suggest(name, traces.iter().filter_map(|found| found.property.as_ref())),
                None => refusal("holds no trace".into()).help(advice),
            }
            .into()),
        }
    }

    fn of(document: Document) -> Option<Self> {
        let input = document.input.iter().map(|(name, value)| (name.clone(), spelt(value))).collect();
        Some(Self { property: document.name, input, trace: document.trace? })
    }
}

/// A value as a model would write it.
pub(super) fn spelt(value: &Json) -> String {
    match value {
        Json::String(atom) => format!("'{atom}'"),
        Json::Array(items) => format!("[{}]", items.iter().map(spelt).collect::<Vec<_>>().join(", ")),
        Json::Null => "nothing".into(),
        other => other.to_string(),
    }
}
