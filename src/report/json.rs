//! Results as JSON. Scripts depend on this layout: add to it, and never change what is there.

use abccheck_lts::{Trace, TraceStep, Value};
use abccheck_source::{Diagnostic, Severity, Sources};
use serde_json::{Map, Value as Json, json};

use super::{one_line, verdict_word};
use crate::verify::{Answer, Results};

pub(crate) const VERSION: u32 = 1;

pub(crate) fn results(results: &Results, sources: &Sources) -> Json {
    let mut json = json!({"version": VERSION, "model": results.model});
    if let Some(counts) = results.counts {
        json["inputs"] = counts.inputs.into();
        json["states"] = counts.states.into();
        json["transitions"] = counts.transitions.into();
        json["final_states"] = counts.final_states.into();
    }
    json["complete"] = results.complete.into();
    if let Some(limit) = results.stopped {
        json["stopped_by"] = self::limit(limit);
    }
    if let Some(sample) = results.sample {
        // The space may need more digits than a JSON number keeps.
        json["sample"] = json!({"drawn": sample.drawn as u64, "of": sample.space.to_string(), "coverage": sample.share(), "seed": sample.seed});
    }
    json["warnings"] = results.warnings.iter().map(|warning| one_line(warning, sources)).collect();
    if results.complete {
        json["coverage"] = results.coverage.iter().map(|gap| diagnostic(gap, sources)).collect();
    }
    json["properties"] = results.answers.iter().map(|found| answer(found, sources)).collect();
    json
}

pub(crate) fn limit(limit: abccheck_lts::Limit) -> Json {
    format!("{limit:?}").to_lowercase().into()
}

pub(crate) fn answer(answer: &Answer, sources: &Sources) -> Json {
    let mut json = json!({
        "name": answer.name,
        "formula": answer.formula,
        "verdict": answer.verdict.map(verdict_word),
        "expected": answer.verdict.map(|_| verdict_word(answer.expected)),
        "engine": format!("{:?}", answer.engine).to_lowercase(),
    });
    answer.estimate.iter().for_each(|estimate| estimate.add_to(&mut json));
    if let Some(reason) = &answer.reason {
        json["reason"] = reason.as_str().into();
    }
    if let Some(count) = answer.failing_inputs {
        json["failing_inputs"] = count.into();
    }
    if answer.undecided_inputs > 0 {
        json["undecided_inputs"] = answer.undecided_inputs.into();
    }
    if !answer.input.is_empty() {
        json["input"] = assignments(&answer.input);
    }
    if let Some(found) = &answer.trace {
        json["trace"] = trace(found, sources);
    }
    json
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Json {
    let place = diagnostic.span().and_then(|span| sources.locate(span));
    json!({
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": diagnostic.message,
        "file": place.as_ref().map(|place| &*place.file),
        "line": place.as_ref().map(|place| place.line),
        "column": place.as_ref().map(|place| place.column),
        "help": diagnostic.help,
    })
}

pub(crate) fn value(given: &Value) -> Json {
    match given {
        Value::Int(number) => (*number).into(),
        Value::Real(number) => (*number).into(),
        Value::Bool(truth) => (*truth).into(),
        Value::Atom(name) => (**name).into(),
        Value::Vector(items) => items.iter().map(value).collect(),
    }
}

pub(crate) fn assignments(values: &[(String, Value)]) -> Json {
    values.iter().map(|(name, given)| (name.clone(), value(given))).collect()
}

pub(crate) fn trace(found: &Trace, sources: &Sources) -> Json {
    let mut json = json!({
        "initial": found.initial.values().map(|(name, initial)| (name, value(initial))).collect::<Map<_, _>>(),
        "steps": [],
        "loop_start": found.loop_start,
        "final": found.is_final,
        "conclusion": found.conclusion,
    });
    json["steps"] = found.steps.iter().map(|taken| step(taken, sources)).collect();
    if !found.remarks.is_empty() {
        json["remarks"] = found.remarks.iter().map(|(after, text)| json!({"after": after, "text": text})).collect();
    }
    if !found.branches.is_empty() {
        json["branches"] = found
            .branches
            .iter()
            .map(|(after, branch)| json!({"after": after, "trace": trace(branch, sources)}))
            .collect();
    }
    json
}

fn step(step: &TraceStep, sources: &Sources) -> Json {
    let changes = step.changes.iter().map(|change| (change.full_name(), change.new.as_ref().map_or(Json::Null, value)));
    let mut json = json!({
        "events": step.story.labels.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "changes": changes.collect::<Map<_, _>>(),
        "kind": format!("{:?}", step.story.kind).to_lowercase(),
        "actor": step.story.actor.name,
        "message": step.story.message,
        "receivers": step.story.receivers.iter().map(|role| role.name.as_str()).collect::<Vec<_>>(),
        "line": sources.locate(step.story.actor.span).map(|place| place.line),
    });
    if let Some(choice) = step.choice {
        json["choice"] = choice.into();
    }
    if let Some(time) = step.time {
        json["time"] = time.into();
    }
    json
}
