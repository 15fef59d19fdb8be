//! A trace in the Informal Trace Format.

use std::io::{Result, Write};

use serde_json::{Map, Value as Json, json};

use super::traces::Evidence;

/// The format has no numbers but big integers, and a state gives every variable a value.
fn value(given: &Json) -> Json {
    match given {
        Json::Number(number) if number.is_f64() => json!({"#unserializable": number.to_string()}),
        Json::Number(number) => json!({"#bigint": number.to_string()}),
        Json::Array(items) => items.iter().map(value).collect(),
        Json::Null => json!({"#unserializable": "absent"}),
        other => other.clone(),
    }
}

pub(super) fn write(model: &str, evidence: &Evidence, out: &mut dyn Write) -> Result<()> {
    let trace = &evidence.trace;
    let mut state: Map<_, _> = trace.initial.iter().map(|(name, initial)| (name.clone(), value(initial))).collect();
    for name in trace.steps.iter().flat_map(|step| step.changes.keys()) {
        state.entry(name).or_insert_with(|| value(&Json::Null));
    }
    let mut meta = json!({"format": "ITF", "source": model, "description": evidence.title()});
    if !evidence.input.is_empty() {
        meta["input"] = evidence.input.clone().into();
    }
    write!(out, "{{\"#meta\":{meta},\"vars\":{},", json!(state.keys().collect::<Vec<_>>()))?;
    if let Some(start) = trace.loop_start {
        write!(out, "\"loop\":{start},")?;
    }
    state.shift_insert(0, "#meta".into(), json!({"index": 0}));
    write!(out, "\"states\":[\n{}", json!(state))?;
    for (index, step) in (1..).zip(&trace.steps) {
        state.extend(step.changes.iter().map(|(name, new)| (name.clone(), value(new))));
        state["#meta"] = json!({"index": index, "events": step.events});
        if let Some(time) = step.time {
            state["#meta"]["time"] = time.into();
        }
        write!(out, ",\n{}", json!(state))?;
    }
    writeln!(out, "\n]}}")
}
