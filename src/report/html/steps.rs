//! What the page's script shows beside each step. `stepper.js` has the same layout as types.

use abccheck_lts::{Interner, Trace, TraceStep, Value};
use abccheck_source::{Sources, Span};
use serde_json::{Value as Json, json};

use crate::report::trace::headline;

/// How much of a line is shown on each side of an action.
const CONTEXT: usize = 160;

pub(super) fn json(trace: &Trace, before: usize, skipped: usize, sources: &Sources) -> Json {
    let change = |part: &str, name: &str, value: Option<&Value>| json!([part, name, value.map(|it| format!("{it:#}"))]);
    let changes = |step: &TraceStep| -> Vec<Json> {
        step.changes.iter().map(|it| change(&it.part, &it.name, it.new.as_ref())).collect()
    };
    let mut initial = Vec::new();
    for part in &trace.initial.parts {
        initial.extend(part.values.iter().map(|(name, value)| change(&part.name, name, Some(value))));
    }
    initial.extend(trace.steps[..skipped].iter().flat_map(changes));
    let mut spans = Interner::default();
    let step = |step: &TraceStep| {
        let roles = [&step.story.actor].into_iter().chain(&step.story.receivers);
        let roles: Json =
            roles.map(|role| json!([role.name, spans.intern((role.span.start, role.span.end))])).collect();
        let time = step.time.map_or(String::new(), |time| format!("At {time:.4}, "));
        let events = step.story.labels.iter().filter(|label| !["send", "receive"].contains(&&*label.name));
        let events: Json = events.map(ToString::to_string).collect();
        json!({"title": time + &headline(&step.story), "roles": roles, "events": events, "changes": changes(step)})
    };
    let steps: Json = trace.steps[skipped..].iter().map(step).collect();
    let lines: Json = spans.items().iter().map(|&(start, end)| line(Span { start, end }, sources)).collect();
    let loop_start = trace.loop_start.and_then(|start| start.checked_sub(skipped));
    json!({"before": before + skipped, "loop": loop_start, "initial": initial, "steps": steps, "lines": lines})
}

/// An action, within the line or lines that it is on.
fn line(span: Span, sources: &Sources) -> Json {
    let Some(source) = sources.containing(span).filter(|_| span != Span::default()) else { return Json::Null };
    let (text, range, place) = (source.text(), source.range(span), source.locate(span));
    let lead = text[text.ceil_char_boundary(range.start.saturating_sub(CONTEXT))..range.start].rsplit('\n').next();
    let rest = text[range.end..text.floor_char_boundary(range.end + CONTEXT)].lines().next();
    let file = std::path::Path::new(&*place.file).file_name().unwrap_or_default().to_string_lossy();
    json!({
        "place": format!("{file}:{}", place.line),
        "lead": lead.unwrap_or_default().trim_start(),
        "action": sources.excerpt(span),
        "rest": rest.unwrap_or_default().trim_end(),
    })
}
