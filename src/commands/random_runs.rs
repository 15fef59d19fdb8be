//! `abccheck simulate` on a model without rates: runs under a random scheduler, which store no states.

use abccheck_lts::{Halt, Limits, Run, Value, random_stream};
use abccheck_source::Fault;
use rayon::prelude::*;
use std::sync::atomic::Ordering::Relaxed;

use super::page::PageOption;
use crate::cli::{Exit, Shared};
use crate::failure::{Failure, Fallible};
use crate::load::Loaded;
use crate::report::endings::{Ending, Endings};
use crate::report::html::Page;
use crate::terminal::{Format, Palette};
use crate::verify::{admitted_input, random_inputs};

/// For a model whose runs do not end.
pub(super) const DEFAULT_STEPS: u64 = 1_000_000;
/// Runs that are shared among the threads at a time.
const ROUND: u64 = 256;

pub(super) fn run(
    loaded: &Loaded,
    runs: u64,
    steps: u64,
    page: &PageOption,
    shared: &Shared,
    limits: &Limits,
) -> Fallible<Exit> {
    page.check(shared, &loaded.sources)?;
    let format = shared.output.format_among(&[Format::Text, Format::Json])?;
    let job = Job { loaded, seed: shared.resources.seed(), steps, limits };
    let mut endings = Endings::new(loaded, job.seed, format == Format::Json);
    limits.progress().total.store(runs, Relaxed);
    shared.output.with_progress(limits, if runs > 1 { "runs" } else { "steps" }, || job.run_all(runs, &mut endings))?;
    match format {
        Format::Json => shared.output.write_json(&endings.json())?,
        _ => shared.output.write(&endings.text(shared.output.palette()))?,
    }
    page.write(|| {
        let mut page = Page::new(&loaded.name);
        page.preformatted(&endings.text(Palette::default()));
        page
    })?;
    Ok(if endings.stopped.is_some() { Exit::Unknown } else { Exit::Success })
}

struct Job<'a> {
    loaded: &'a Loaded,
    seed: u64,
    steps: u64,
    limits: &'a Limits,
}

impl Job<'_> {
    /// In order, so that the threads make no difference. A run that a limit cut short is the last.
    fn run_all(&self, runs: u64, endings: &mut Endings<'_>) -> Fallible<()> {
        for first in (0..runs).step_by(ROUND as usize) {
            let round: Vec<Fallible<Option<Ending>>> = (first..runs.min(first.saturating_add(ROUND)))
                .into_par_iter()
                .map_init(
                    || self.loaded.model.walk(),
                    |simulator, number| match simulator {
                        Ok(_) if number > 0 && self.limits.reached().is_some() => Ok(None),
                        Ok(simulator) => self.run_one(&mut **simulator, number, runs == 1).map(Some),
                        Err(fault) => Err(self.loaded.failure(fault.clone())),
                    },
                )
                .collect();
            for ending in round {
                let is_whole = ending?.is_some_and(|ending| {
                    let is_whole = ending.is_final || ending.steps == self.steps;
                    endings.add(ending);
                    is_whole
                });
                if !is_whole {
                    // Only a lack of memory can have passed by now.
                    endings.stopped = Some(self.limits.ended().unwrap_or(abccheck_lts::Limit::Memory));
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn run_one(&self, simulator: &mut dyn Run, number: u64, is_alone: bool) -> Fallible<Ending> {
        let (model, schedule) = (&self.loaded.model, random_stream(self.seed, number));
        let mut draws = schedule.clone();
        draws.long_jump();
        let restart = |input| Ok(simulator.restart(input, schedule.clone())?.then_some(()));
        let (input, ()) = admitted_input(self.loaded, random_inputs(self.loaded, draws), restart)?;
        let input = if model.input_count() > 1 { model.input(input) } else { Vec::new() };
        let mut ending = Ending { input, ..Ending::default() };
        if let Err(fault) = self.finish(simulator, &mut ending, is_alone) {
            let when = format!("this is in run {} of seed {}, after step {}", number + 1, self.seed, ending.steps);
            let help = fault.help.as_ref().map_or(when.clone(), |help| format!("{help}\n{when}"));
            return Err(Failure { input: ending.input, ..self.loaded.failure(fault.help(help)) });
        }
        self.limits.progress().done.fetch_add(1, Relaxed);
        Ok(ending)
    }

    fn finish(&self, simulator: &mut dyn Run, ending: &mut Ending, is_alone: bool) -> Result<(), Fault> {
        // One step at a time, since a step of a large system is long. A step takes one unit of time.
        while self.limits.reached().is_none() {
            match simulator.advance(self.steps as f64, 1)? {
                (taken, Halt::Events) => ending.steps += taken,
                (_, halt) => {
                    ending.is_final = halt == Halt::Final;
                    break;
                }
            }
            if is_alone {
                self.limits.progress().done.store(ending.steps, Relaxed);
            }
        }
        ending.last = simulator.snapshot()?;
        if ending.last.parts.iter().any(|part| !part.observables.is_empty()) {
            for part in &mut ending.last.parts {
                part.values.retain(|(name, _)| part.observables.contains(name));
            }
        }
        for label in self.loaded.model.vocabulary().state_labels.iter().filter(|label| label.subject.is_none()) {
            ending.labels.push((label.name.to_string(), simulator.observe(label.value)? == Value::Bool(true)));
        }
        Ok(())
    }
}
