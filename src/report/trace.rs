//! A trace in words: who sent what, who received it, what changed, and what the end shows.

use abccheck_lts::{Difference, Part, Role, Snapshot, StepKind, Story, Trace, TraceStep, Value};
use abccheck_source::{Sources, Span};

use super::counted;
use super::numbers::significant;
use crate::terminal::Palette;

/// Unless all is asked for, a longer trace shows this many steps at each end, and a list this many of its items.
const STEPS_SHOWN: usize = 40;
const ITEMS_SHOWN: usize = 24;
const WIDTH: usize = 110;
/// Where a step's source line is written.
const PLACE_COLUMN: usize = 66;

pub(crate) struct Narrator<'a> {
    sources: &'a Sources,
    palette: Palette,
    indent: usize,
    pub is_full: bool,
    pub text: String,
}

/// "C1, C2 and C3".
fn joined(roles: &[Role]) -> String {
    let names: Vec<&str> = roles.iter().map(|role| role.name.as_str()).collect();
    match names.split_last() {
        None => "nobody".into(),
        Some((only, [])) => (*only).into(),
        Some(_) if names.len() > ITEMS_SHOWN => {
            format!("{} and {} more", names[..ITEMS_SHOWN].join(", "), names.len() - ITEMS_SHOWN)
        }
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// A step in one sentence.
pub(crate) fn headline(Story { kind, actor, message, receivers, .. }: &Story) -> String {
    let (who, whom) = (&actor.name, joined(receivers));
    match kind {
        StepKind::Private | StepKind::Joint if message.is_empty() => format!("{who} takes a private step"),
        StepKind::Private | StepKind::Joint if receivers.is_empty() => format!("{who} does {message}"),
        StepKind::Private | StepKind::Joint => format!("{who} does {message} with {whom}"),
        StepKind::Message => format!("{who} sends {message}, received by {whom}"),
        StepKind::Dispatch => format!("{who} sends {message}"),
        StepKind::Delivery => format!("{message} from {who} is received by {whom}"),
    }
}

fn change(Difference { name, old, new, .. }: &Difference) -> String {
    match (old, new) {
        (Some(old), Some(new)) => format!("{name}: {old:#} -> {new:#}"),
        (None, Some(new)) => format!("{name} = {new:#}"),
        _ => format!("{name} is gone"),
    }
}

fn assignments<'v>(values: impl IntoIterator<Item = &'v (String, Value)>) -> Vec<String> {
    values.into_iter().map(|(name, value)| format!("{name} = {value:#}")).collect()
}

impl<'a> Narrator<'a> {
    pub fn new(sources: &'a Sources, palette: Palette) -> Self {
        Self { sources, palette, indent: 2, is_full: false, text: String::new() }
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.text += format!("{:width$}{text}", "", width = self.indent + depth).trim_end();
        self.text.push('\n');
    }

    pub fn heading(&mut self, text: &str) {
        self.text.push('\n');
        self.line(0, &self.palette.strong(text));
    }

    /// Items after a lead, separated and wrapped between items.
    pub fn wrapped(&mut self, depth: usize, lead: &str, items: &[String], separator: &str) {
        let (mut line, hanging) = (lead.to_owned(), lead.chars().count().min(WIDTH / 2));
        for (position, item) in items.iter().enumerate() {
            if position > 0 && self.indent + depth + line.chars().count() + item.chars().count() > WIDTH {
                self.line(depth, &std::mem::replace(&mut line, " ".repeat(hanging)));
            }
            line.extend([item.as_str(), if position + 1 < items.len() { separator } else { "" }]);
        }
        self.line(depth, &line);
    }

    /// A sentence, wrapped between words.
    fn sentence(&mut self, text: &str) {
        let mut letters = text.chars();
        let starts_plainly =
            text.split(' ').next().is_some_and(|word| word.chars().all(|c| c.is_lowercase() || c == ','));
        let text = match letters.next() {
            Some(first) if starts_plainly => first.to_uppercase().chain(letters).collect(),
            _ => text.to_owned(),
        };
        let words: Vec<String> = format!("{}.", text.trim_end_matches('.')).split(' ').map(Into::into).collect();
        self.wrapped(0, "", &words, " ");
    }

    fn place(&self, span: Span) -> String {
        let name = |file: &str| {
            std::path::Path::new(file).file_name().map_or(file.into(), |name| name.to_string_lossy().into_owned())
        };
        self.sources.locate(span).map_or(String::new(), |place| format!("{}:{}", name(&place.file), place.line))
    }

    fn placed(&mut self, depth: usize, text: &str, place: &str) {
        let width = PLACE_COLUMN.saturating_sub(depth);
        self.line(depth, &format!("{text:width$}  {}", self.palette.faint(place)));
    }

    /// Shows each item, or the first ones and how many are left.
    fn each<T>(&mut self, depth: usize, items: &[T], noun: &str, mut show: impl FnMut(&mut Self, &T)) {
        let shown = if self.is_full || items.len() <= ITEMS_SHOWN + 1 { items.len() } else { ITEMS_SHOWN };
        items[..shown].iter().for_each(|item| show(self, item));
        if shown < items.len() {
            self.line(depth, &format!("... and {} more {noun}", items.len() - shown));
        }
    }

    pub fn input(&mut self, input: &[(String, Value)]) {
        if !input.is_empty() {
            self.heading("Input");
            self.wrapped(2, "", &assignments(input), ", ");
        }
    }

    /// Every part's values.
    pub fn values(&mut self, parts: &[Part]) {
        let parts: Vec<&Part> = parts.iter().filter(|part| !part.values.is_empty()).collect();
        let width = parts.iter().map(|part| part.name.chars().count()).max().unwrap_or(0).min(WIDTH / 4);
        self.each(2, &parts, "components", |this, part| {
            this.wrapped(
                2,
                &if width == 0 { String::new() } else { format!("{:width$}  ", part.name) },
                &assignments(&part.values),
                ", ",
            );
        });
    }

    /// What each process could do next, and what holds it back.
    pub fn waiting(&mut self, parts: &[Part]) {
        self.each(2, parts, "components", |this, part| {
            if part.processes.is_empty() && !part.name.is_empty() {
                this.line(2, &format!("{} has finished", part.name));
            }
            this.each(2, &part.processes, "processes", |this, process| {
                let copies = if process.copies > 1 { format!(" ({} copies)", process.copies) } else { String::new() };
                let variables = if process.variables.is_empty() {
                    String::new()
                } else {
                    format!(" with {}", assignments(&process.variables).join(", "))
                };
                this.line(2, format!("{} in {}{copies}{variables}", part.name, process.name).trim_start());
                for action in &process.actions {
                    let text = this.sources.excerpt(action.span);
                    let (span, text) = match action.blocked_by {
                        Some(guard) => (guard, format!("waits for the guard <{}>", this.sources.excerpt(guard))),
                        None if action.is_input => (action.span, format!("waits to receive {text}")),
                        None => (action.span, format!("offers {text}")),
                    };
                    this.line(4, &format!("{}  {text}", this.palette.faint(this.place(span))));
                }
            });
        });
    }

    pub fn step(&mut self, number: usize, step: &TraceStep) {
        let time = step.time.map_or(String::new(), |time| format!("at {time:.4}, "));
        self.effects(&format!("{number:>3}. {time}{}", headline(&step.story)), step);
    }

    /// A step that could be taken, under the number that chooses it.
    pub fn offer(&mut self, number: usize, step: &TraceStep) {
        let rate = step.story.rate.map_or(String::new(), |rate| format!(", at rate {}", significant(rate, 6)));
        self.effects(&format!("{:>4} {}{rate}", format!("[{number}]"), headline(&step.story)), step);
    }

    fn effects(&mut self, title: &str, step: &TraceStep) {
        self.placed(0, title, &self.place(step.story.actor.span));
        let mut by_part: Vec<&[Difference]> = step.changes.chunk_by(|a, b| a.part == b.part).collect();
        by_part.sort_by_key(|changes| changes[0].part != step.story.actor.name);
        self.each(7, &by_part, "components", |this, changes| {
            let lead = if changes[0].part.is_empty() { String::new() } else { format!("{}  ", changes[0].part) };
            this.wrapped(7, &lead, &changes.iter().map(change).collect::<Vec<_>>(), ", ");
        });
        // The headline has told the send and the receptions; any labels after those are watches.
        let story = &step.story;
        let told = match story.kind {
            StepKind::Private => usize::from(!story.message.is_empty()),
            StepKind::Delivery => story.receivers.len(),
            _ => 1 + story.receivers.len(),
        };
        let watched: Vec<String> = story.labels.iter().skip(told).map(ToString::to_string).collect();
        if !watched.is_empty() {
            self.wrapped(7, "event ", &watched, ", ");
        }
    }

    pub fn trace(&mut self, trace: &Trace) {
        self.heading("Initial state");
        self.values(&trace.initial.parts);
        if !trace.steps.is_empty() {
            self.heading("Steps");
        }
        self.run(trace, 0);
    }

    /// The steps and the end of a trace that starts after `before` steps.
    pub fn run(&mut self, trace: &Trace, before: usize) {
        let length = trace.steps.len();
        let hidden = if self.is_full || length <= 3 * STEPS_SHOWN { 0..0 } else { STEPS_SHOWN..length - STEPS_SHOWN };
        for taken in 0..=length {
            for (_, remark) in trace.remarks.iter().filter(|(after, _)| *after == taken) {
                self.indent += 5;
                self.sentence(remark);
                self.indent -= 5;
            }
            if trace.loop_start == Some(taken) {
                self.line(5, &self.palette.doubtful("The loop starts here."));
            }
            match trace.steps.get(taken) {
                Some(step) if !hidden.contains(&taken) => self.step(before + taken + 1, step),
                Some(_) if taken == hidden.start => {
                    self.line(5, &format!("... {}, which --full-trace shows", counted(hidden.len() as u64, "step")));
                }
                _ => {}
            }
        }
        if let Some(start) = trace.loop_start {
            self.line(5, &self.palette.doubtful(format!("Back to step {}, for ever.", before + start + 1)));
        }
        if trace.is_final {
            self.ending(&trace.last);
        }
        if !trace.conclusion.is_empty() {
            self.text.push('\n');
            self.sentence(&trace.conclusion);
        }
        for (after, branch) in &trace.branches {
            self.heading(&match before + after {
                0 => "Also, from the initial state".to_owned(),
                step => format!("Also, from the state after step {step}"),
            });
            self.indent += 2;
            self.run(branch, before + after);
            self.indent -= 2;
        }
    }

    fn ending(&mut self, last: &Snapshot) {
        self.heading("Final state");
        self.values(&last.parts);
        if last.parts.iter().any(|part| !part.processes.is_empty()) {
            self.heading("No step is possible");
            self.waiting(&last.parts);
        }
    }
}
