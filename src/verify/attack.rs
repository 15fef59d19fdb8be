//! Random runs against the UCTL properties that a search has left unknown.

use abccheck_checker::{Checker, Sampling, Stumble, Verdict};
use abccheck_logic::uctl::Formula;
use abccheck_lts::{InputIndex, Limits};
use abccheck_stochastic::{self as stochastic, Settings};

use super::results::Engine;
use super::{Answer, Estimate, model_error};
use crate::failure::{Approach, Failure, Fallible};
use crate::load::Loaded;
use crate::report::counted;

/// Attacks each property on the input given for it. Runs give a verdict only with a trace that proves it.
pub(super) fn attack(
    loaded: &Loaded,
    formulas: Vec<Formula>,
    inputs: &[Option<InputIndex>],
    answers: &mut [Answer],
    settings: &Settings,
    limits: &Limits,
) -> Fallible<()> {
    let checker = Checker::new(loaded.model.clone(), formulas);
    let sampling = Sampling { seed: settings.seed, steps: settings.max_steps.unwrap_or(Sampling::DEFAULT_STEPS) };
    for input in inputs.iter().flatten().copied().collect::<std::collections::BTreeSet<_>>() {
        let open: Vec<bool> = inputs.iter().map(|&own| own == Some(input)).collect();
        let mut found = checker.attack(input, &open, sampling, limits).map_err(|Stumble { fault, trace }| Failure {
            trace: trace.map(|trace| Approach::new(*trace, true)),

            ..model_error(loaded, input, None, fault)
        })?;
        for (at, answer) in answers.iter_mut().enumerate().filter(|&(at, _)| open[at] && found.runs > 0) {
            let is_decided = match found.verdicts[at] {
                Verdict::Fails => true,
                // A witness on one input says nothing of the others.
                Verdict::Holds => loaded.model.input_count() == 1,
                Verdict::Unknown => false,
            };
            let mut runs =
                stochastic::Answer { engine: stochastic::Engine::Statistical, runs: found.runs, ..Default::default() };
            if is_decided {
                (answer.verdict, answer.engine) = (Some(found.verdicts[at]), Engine::Statistical);
                (answer.trace, answer.input) = (found.traces[at].take().map(Box::new), loaded.model.input(input));
                answer.undecided_inputs = answer.undecided_inputs.saturating_sub(1);
                answer.failing_inputs =
                    answer.failing_inputs.map(|count| count + u64::from(found.verdicts[at] == Verdict::Fails));
                runs.fallback = answer.reason.take();
                runs.notes.push("the states that the runs met prove the verdict".into());
            } else {
                runs.notes
                    .push(format!("{} did not decide it either (`--max-steps`)", counted(found.steps, "random step")));
            }
            answer.estimate = Some(Estimate { found: runs, settings: settings.clone() }.into());
        }
    }
    Ok(())
}
