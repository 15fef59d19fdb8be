//! The commands that look.

use std::sync::Arc;

use abccheck_checker::Checker;
use abccheck_logic::Property;
use abccheck_lts::{Explorer, Label, Outcome, Query, Snapshot, Value};
use abccheck_source::{Diagnostic, Diagnostics, Fault};

use super::Stepper;
use crate::cli::Shared;
use crate::failure::{Failure, Fallible};
use crate::load::{Choice, Loaded, NamedProperty};
use crate::report::text::outcome;
use crate::report::trace::Narrator;
use crate::report::{counted, verdict_word};
use crate::verify::{SweepOptions, verify};
use crate::walk::Onward;

/// Unless all are asked for, this many steps are shown.
const MOST_LISTED: usize = 20;

impl Stepper<'_> {
    pub(super) fn narrate(&mut self, tell: impl FnOnce(&mut Narrator<'_>)) {
        let mut narrator = Narrator::new(&self.loaded.sources, self.shared.output.palette());
        tell(&mut narrator);
        self.text += &narrator.text;
    }

    /// Tells the steps taken after the first few.
    pub(super) fn recount(&mut self, skipped: usize, is_full: bool) {
        let taken = self.walk.taken();
        let first = if is_full { skipped } else { skipped.max(taken.len().saturating_sub(MOST_LISTED)) };
        if first > skipped {
            self.text += &format!("  ... {}, which `trace` shows\n", counted((first - skipped) as u64, "step"));
        }
        let steps: Vec<_> = taken[first..].iter().map(|taken| taken.step.clone()).collect();
        self.narrate(|narrator| (first + 1..).zip(&steps).for_each(|(number, step)| narrator.step(number, step)));
        match self.walk.earlier_visit() {
            Some(0) => self.text += "This is the initial state again.\n",
            Some(step) => self.text += &format!("This is the state after step {step} again.\n"),
            None => {}
        }
    }

    pub(super) fn list(&mut self, is_full: bool) -> Fallible<()> {
        let (enabled, palette) = (self.enabled()?.len(), self.shared.output.palette());
        if enabled == 0 {
            self.text += &format!("{}\n", palette.strong("No step is possible: this is a final state."));
            return Ok(());
        }
        let listed = self.walk.moves(|position, _| is_full || position < MOST_LISTED);
        let listed = listed.map_err(|fault| self.loaded.failure(fault))?;
        self.text += &format!("{}\n", palette.strong(format!("{}:", counted(enabled as u64, "enabled step"))));
        self.narrate(|narrator| (1..).zip(&listed).for_each(|(number, next)| narrator.offer(number, &next.step)));
        if listed.len() < enabled {
            self.text += &format!("  ... and {} more, which `steps` lists\n", enabled - listed.len());
        }
        Ok(())
    }

    pub(super) fn show(&mut self, component: &str) -> Fallible<()> {
        let Snapshot { mut parts } = self.walk.snapshot().map_err(|fault| self.loaded.failure(fault))?;
        if component.is_empty() {
            self.narrate(|narrator| narrator.values(&parts));
            let (labels, measures) = self.observations().map_err(|fault| self.loaded.failure(fault))?;
            for (lead, items) in [("labels: ", labels), ("measures: ", measures)] {
                if !items.is_empty() {
                    self.narrate(|narrator| narrator.wrapped(2, lead, &items, ", "));
                }
            }
            return Ok(());
        }
        let names: Vec<String> = parts.iter().map(|part| part.name.clone()).filter(|name| !name.is_empty()).collect();
        // Where components have no names of their own, a part's name is their type and then what tells them apart.
        let is_word_end = |rest: &str| !rest.starts_with(|next: char| next.is_alphanumeric() || next == '_');
        parts.retain(|part| part.name.strip_prefix(component).is_some_and(is_word_end));
        if parts.is_empty() {
            return Err(Diagnostic::error(format!("there is no component `{component}`"))
                .suggest(component, names)
                .into());
        }
        self.narrate(|narrator| {
            narrator.is_full = true;
            narrator.values(&parts);
            narrator.waiting(&parts);
        });
        Ok(())
    }

    /// The declared labels that hold here, and the measures' values.
    fn observations(&mut self) -> Result<(Vec<String>, Vec<String>), Fault> {
        let (model, state) = (&self.loaded.model, self.walk.state());
        let (mut labels, mut measures) = (Vec::new(), Vec::new());
        for label in model.vocabulary().state_labels.iter().filter(|label| label.subject.is_none()) {
            if self.walk.cursor.observe(&state, label.value)? == Value::Bool(true) {
                labels.push(label.name.to_string());
            }
        }
        for measure in &model.vocabulary().measures {
            for arguments in &measure.default_arguments {
                let observable = model.observable(Query::Measure { name: &measure.name, arguments })?;
                let name = Label { name: measure.name.clone(), terms: arguments.clone() };
                measures.push(format!("{name} = {}", self.walk.cursor.observe(&state, observable)?));
            }
        }
        Ok((labels, measures))
    }

    fn compile(&mut self, text: &str) -> Fallible<NamedProperty> {
        if let Some(named) = self.loaded.properties.iter().find(|property| property.name == text) {
            return Ok(named.clone());
        }
        let Loaded { sources, abbreviations, model, .. } = &mut self.loaded;
        let (source, mut found) = (sources.add("eval", text.trim_end_matches(';')), Diagnostics::default());
        let property = abccheck_logic::compile_with(&source, source.whole(), abbreviations, &**model, &mut found);
        let diagnostics = found.into_sorted();
        let Some(property) = property else {
            return Err(Failure { diagnostics, sources: sources.clone(), ..Failure::default() });
        };
        self.shared.output.warn(&diagnostics, sources);
        let (name, span, choice) = ("eval".into(), source.whole(), Choice::Formula(text.into()));
        Ok(NamedProperty { name, text: text.into(), span, expects_to_hold: true, choice, property })
    }

    /// Answers a probabilistic property as if time began in this state.
    fn estimate(&mut self, property: NamedProperty) -> Fallible<()> {
        let Shared { resources, output, .. } = self.shared;
        let model = Arc::new(Onward::of(self.loaded.model.clone(), &self.walk));
        let (onward, limits) =
            (Loaded { model, properties: vec![property], ..self.loaded.clone() }, resources.limits());
        let job = || verify(&onward, &SweepOptions::default(), &self.command.probability, resources.seed(), &limits);
        for answer in output.with_progress(&limits, "runs", job)?.answers {
            let reason = answer.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
            self.text += &format!("{}{reason}\n", output.palette().strong(outcome(&answer)));
            let lines = answer.estimate.iter().flat_map(|estimate| estimate.lines(answer.verdict.is_none()));
            self.text.extend(lines.map(|line| format!("  {line}\n")));
        }
        Ok(())
    }

    pub(super) fn evaluate(&mut self, text: &str) -> Fallible<()> {
        let named = self.compile(text)?;
        let Property::Uctl(formula) = named.property else { return self.estimate(named) };
        let (limits, output) = (self.shared.resources.limits(), &self.shared.output);
        let mut checker = Checker::new(self.loaded.model.clone(), vec![formula]);
        let mut explorer = Explorer::new(self.walk.cursor.fork(), checker.keep(), true);
        explorer.start_at(&self.walk.state());
        let doubt = match output.with_progress(&limits, "states", || checker.check(&mut explorer, &[true], 0, &limits))
        {
            Outcome::Failed(_, fault) => return Err(self.loaded.failure(fault)),
            Outcome::Stopped(limit) if checker.verdict(0) == abccheck_checker::Verdict::Unknown => {
                format!(" ({limit} stopped the search)")
            }
            _ => String::new(),
        };
        self.text += &format!("{}{doubt}\n", output.palette().strong(verdict_word(checker.verdict(0))));
        let evidence = checker.evidence(&mut explorer, 0, &limits).map_err(|fault| self.loaded.failure(fault))?;
        if let Some(trace) = evidence.filter(|trace| !output.quiet && !trace.steps.is_empty()) {
            let before = self.walk.taken().len();
            self.narrate(|narrator| narrator.run(&trace, before));
        }
        Ok(())
    }
}
