//! A trace as a sequence diagram. Each step is a row with a picture of its own, so a long trace stays light.

use std::collections::HashSet;

use abccheck_lts::{Interner, StepKind, Story, Trace, TraceStep};
use abccheck_source::Sources;

use super::{Page, Text, put, steps};
use crate::report::trace::Narrator;
use crate::report::{counted, grouped};
use crate::terminal::Palette;

/// A longer trace loses its beginning, since its end is what it shows.
const MOST_STEPS: usize = 5_000;
/// In a larger system, only the components that take part have a lifeline.
const MOST_IDLE: usize = 100;
/// The height at which a row has its arrows.
const LEVEL: usize = 31;

struct Lifelines<'a> {
    names: Interner<&'a str>,
    /// The distance between them, in pixels.
    gap: usize,
}

impl<'a> Lifelines<'a> {
    fn new(trace: &'a Trace, steps: &'a [TraceStep]) -> Self {
        let roles = || steps.iter().flat_map(|step| [&step.story.actor].into_iter().chain(&step.story.receivers));
        let active: HashSet<&str> = roles().map(|role| role.name.as_str()).collect();
        let parts: Vec<&str> = trace.initial.parts.iter().map(|part| part.name.as_str()).collect();
        let has_idle = parts.len() <= MOST_IDLE && active.iter().all(|name| parts.contains(name));
        let mut names = Interner::default();
        let parts = parts.into_iter().filter(|name| active.contains(name) || has_idle && !name.is_empty());
        parts.chain(roles().map(|role| role.name.as_str())).for_each(|name| _ = names.intern(name));
        let longest = names.items().iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let gap = (720 / names.items().len().max(1)).max(28 + 8 * longest).min(240) / 2 * 2;
        Self { names, gap }
    }

    fn x(&mut self, name: &'a str) -> usize {
        self.names.intern(name) as usize * self.gap + self.gap / 2
    }

    /// One line through all the receivers, with an arrowhead at each, and the message beside the sender.
    fn row(&mut self, story: &'a Story) -> String {
        let from = self.x(&story.actor.name);
        let targets: Vec<usize> = story.receivers.iter().map(|role| self.x(&role.name)).collect();
        let (left, right) = targets.iter().fold((from, from), |(left, right), &x| (left.min(x), right.max(x)));
        let mut line = if left < right { format!("M{left} {LEVEL}H{right}") } else { String::new() };
        let head = |&x: &usize| match x.cmp(&from) {
            std::cmp::Ordering::Greater => format!("M{x} {LEVEL}l-10-4v8z"),
            std::cmp::Ordering::Less => format!("M{x} {LEVEL}l10-4v8z"),
            std::cmp::Ordering::Equal => format!("M{x} {}l10-4v8z", LEVEL + 8),
        };
        let heads: String = targets.iter().map(head).collect();
        let is_lost = targets.is_empty() && matches!(story.kind, StepKind::Message | StepKind::Delivery);
        if is_lost {
            line += &format!("M{from} {LEVEL}h22m-4-4l8 8m0-8l-8 8");
        } else if targets.contains(&from) {
            line += &format!("M{from} {LEVEL}h24v8h-24");
        }
        let message = if story.message.is_empty() { "private step" } else { &story.message };
        let side = match right == from && left < from && from > 8 * message.len().min(40) {
            true => format!("left:{}px;translate:-100%", from - 6),
            false => format!("left:{}px", from + 6),
        };
        format!(
            "<svg><path d=\"{line}\"/><path class=\"heads\" d=\"{heads}\"/><circle cx=\"{from}\" cy=\"{LEVEL}\" r=\"4\"/></svg>\
             <span style=\"{side}\">{}</span>",
            Text(message)
        )
    }
}

impl Page {
    /// A trace that starts after `before` steps, and then its branches.
    pub(super) fn trace(&mut self, trace: &Trace, before: usize, sources: &Sources) {
        let skipped = trace.steps.len().saturating_sub(MOST_STEPS);
        if skipped > 0 {
            self.note(&format!(
                "The first {} are left out; --full-trace prints them.",
                counted(skipped as u64, "step")
            ));
        }
        self.traces += 1;
        put!(self, "<div class=\"trace card\">");
        self.diagram(trace, before, skipped);
        put!(
            self,
            "<aside><nav><button class=\"back\" aria-label=\"Previous step\">&uarr;</button>\
             <button class=\"forward\" aria-label=\"Next step\">&darr;</button>\
             <input type=\"range\" aria-label=\"Step\" max=\"{}\" value=\"0\"><output></output></nav>\
             <div class=\"about\" aria-live=\"polite\"></div><div class=\"state\"></div></aside>",
            trace.steps.len() - skipped
        );
        // Nothing in a script element may look like a tag.
        let data = steps::json(trace, before, skipped, sources).to_string().replace('<', "\\u003c");
        put!(self, "<script type=\"application/json\">{data}</script></div>");
        self.note(&format!(
            "Arrow keys step; Home and End jump{}.",
            if trace.loop_start.is_some() { "; L goes to the loop" } else { "" }
        ));
        if trace.is_final && trace.last.parts.iter().any(|part| !part.processes.is_empty()) {
            let mut narrator = Narrator::new(sources, Palette::default());
            narrator.is_full = true;
            narrator.waiting(&trace.last.parts);
            put!(self, "<details><summary>Why no step is possible at the end</summary>");
            self.preformatted(&narrator.text);
            put!(self, "</details>");
        }
        for (after, branch) in &trace.branches {
            match before + after {
                0 => put!(self, "<h3>Also, from the initial state</h3>"),
                step => put!(self, "<h3>Also, from the state after step {step}</h3>"),
            }
            self.trace(branch, before + after, sources);
        }
    }

    fn diagram(&mut self, trace: &Trace, before: usize, skipped: usize) {
        let mut lifelines = Lifelines::new(trace, &trace.steps[skipped..]);
        let (gap, count) = (lifelines.gap, lifelines.names.items().len());
        put!(self, "<div class=\"diagram\" tabindex=\"0\" role=\"group\" aria-label=\"Sequence diagram\">");
        put!(self, "<div class=\"rows\" style=\"--gap:{gap}px;--lifelines:{count}\"><div class=\"names\"><b></b>");
        for name in lifelines.names.items() {
            put!(self, "<span title=\"{0}\">{0}</span>", Text(if name.is_empty() { "system" } else { name }));
        }
        put!(self, "</div>");
        let first = before + skipped;
        let opening = if first == 0 { "initial state".into() } else { format!("after step {}", grouped(first as u64)) };
        put!(self, "<div class=\"step start\"><b></b><div><span>{opening}</span></div></div>");
        let looping = |taken: usize| if trace.loop_start.is_some_and(|start| start <= taken) { " loop" } else { "" };
        for taken in skipped..=trace.steps.len() {
            for (_, remark) in trace.remarks.iter().filter(|(after, _)| *after == taken) {
                self.remark("", remark);
            }
            if trace.loop_start == Some(taken) {
                self.remark(" loop", "the loop starts here");
            }
            if let Some(step) = trace.steps.get(taken) {
                let (number, row) = (before + taken + 1, lifelines.row(&step.story));
                put!(self, "<div class=\"step{}\"><b>{number}</b><div>{row}</div></div>", looping(taken));
            }
        }
        if let Some(start) = trace.loop_start {
            self.remark(" loop", &format!("back to step {}, for ever", before + start + 1));
        }
        if !trace.conclusion.is_empty() {
            self.remark(" conclusion", &trace.conclusion);
        }
        put!(self, "</div></div>");
    }

    fn remark(&mut self, class: &str, text: &str) {
        let piece =
            |(at, piece)| if at % 2 == 0 { Text(piece).to_string() } else { format!("<code>{}</code>", Text(piece)) };
        let text: String = text.split('`').enumerate().map(piece).collect();
        put!(self, "<div class=\"remark{class}\"><b></b><p>{text}</p></div>");
    }
}
