//! Answers a model's properties.

mod admitted;
mod attack;
mod inputs;
mod partial;
mod probabilities;
mod results;
mod sweep;
mod tally;

use abccheck_logic::Property;
use abccheck_logic::uctl::Formula;
use abccheck_lts::{Explorer, InputIndex, Keep, Limit, Limits, Outcome, StateId, Trace};
use abccheck_source::{Diagnostic, Fault};
use abccheck_stochastic::Settings;

use crate::failure::{Approach, Failure, Fallible};
use crate::load::{Loaded, NamedProperty};
pub(crate) use admitted::{admitted_input, random_inputs};
pub(crate) use inputs::Inputs;
pub(crate) use probabilities::{EngineChoice, Estimate, ProbabilityOptions};
pub(crate) use results::{Answer, Results};
pub(crate) use tally::Counts;

/// Which inputs are checked, and for how long.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Inputs")]
pub(crate) struct SweepOptions {
    /// Go on after the first failing input, and count them all
    #[arg(long)]
    pub count_failures: bool,
    /// Take a seeded random part of the inputs; a property that none of them refutes is then unknown
    #[arg(long, value_name = "N")]
    pub sample: Option<std::num::NonZeroU64>,
}

/// Answers the loaded properties. With none, it only explores.
pub(crate) fn verify(
    loaded: &Loaded,
    options: &SweepOptions,
    probability: &ProbabilityOptions,
    seed: u64,
    limits: &Limits,
) -> Fallible<Results> {
    let (mut branching, mut probabilistic) = (Vec::new(), Vec::new());
    for named in &loaded.properties {
        match &named.property {
            Property::Uctl(formula) => branching.push((named, formula)),
            Property::Probabilistic(formula) => probabilistic.push((named, formula)),
        }
    }
    // These go first, as a search of an infinite model would use up the limits.
    let settings = Settings { division: loaded.share.division(), ..probability.settings(seed) };
    let estimated = probabilities::answer(loaded, &probabilistic, &settings, limits)?;
    if branching.is_empty() && !probabilistic.is_empty() {
        return Ok(estimated);
    }
    let mut results = search(loaded, &branching, options, &settings, limits)?;
    let (mut searched, mut estimated) = (results.answers.into_iter(), estimated.answers.into_iter());
    let in_order = loaded.properties.iter().filter_map(|named| match named.property {
        Property::Uctl(_) => searched.next(),
        Property::Probabilistic(_) => estimated.next(),
    });
    results.answers = in_order.collect();
    Ok(results)
}

/// Checks UCTL properties on one exploration of each input, and by random runs where that is too large.
fn search(
    loaded: &Loaded,
    properties: &[(&NamedProperty, &Formula)],
    options: &SweepOptions,
    settings: &Settings,
    limits: &Limits,
) -> Fallible<Results> {
    let inputs = Inputs::new(loaded.model.input_count(), options.sample, settings.seed);
    let formulas = || properties.iter().map(|property| property.1.clone()).collect();
    let tally = sweep::sweep(loaded, formulas(), &inputs, options.count_failures, limits)?;
    let undecided = tally.properties.iter().map(|tally| tally.first_undecided.filter(|_| tally.failure.is_none()));
    let undecided: Vec<_> = undecided.map(|position| position.map(|position| inputs.at(position))).collect();
    let named: Vec<_> = properties.iter().map(|property| property.0).collect();
    let mut results = tally.results(loaded, &named, &inputs, options.count_failures)?;
    let may_simulate = settings.engine != Some(abccheck_stochastic::Engine::Numerical) && limits.ended().is_none();
    if may_simulate && loaded.share.shard().is_none() && undecided.iter().any(Option::is_some) {
        attack::attack(loaded, formulas(), &undecided, &mut results.answers, settings, limits)?;
    }
    Ok(results)
}

/// The one input of a model, for a command that works on a single system.
pub(crate) fn only_input(loaded: &Loaded) -> Fallible<InputIndex> {
    let count = loaded.model.input_count();
    if count > 1 {
        let (first, last) = (loaded.model.input(0), loaded.model.input(count - 1));
        let free: Vec<_> =
            first.into_iter().zip(last).filter(|(first, last)| first != last).map(|(first, _)| first).collect();
        let error = Diagnostic::error(format!("this command needs one system, but the model has {count} inputs"));
        return Err(error.help(format!("pin them, as in {}", crate::report::input_flags(&free))).into());
    }
    Ok(0)
}

/// Explores the model's one system to the end, or gives the limit that stopped it.
pub(crate) fn whole_graph(loaded: &Loaded, keep: Keep, limits: &Limits) -> Fallible<Result<Explorer, Limit>> {
    let input = only_input(loaded)?;
    let mut explorer = Explorer::new(loaded.model.cursor().map_err(|fault| loaded.failure(fault))?, keep, true);
    if !explorer.start(input).map_err(|fault| loaded.failure(fault))? {
        return Err(Failure::new("an assumption of the model excludes this input"));
    }
    match explorer.explore(limits, usize::MAX, None) {
        Outcome::Stopped(limit) => Ok(Err(limit)),
        Outcome::Failed(state, fault) => Err(model_error(loaded, input, Some((&mut explorer, state)), fault)),
        _ => Ok(Ok(explorer)),
    }
}

/// A model error, with a shortest trace to the state that has it.
pub(crate) fn model_error(
    loaded: &Loaded,
    input: InputIndex,
    found: Option<(&mut Explorer, StateId)>,
    fault: Fault,
) -> Failure {
    let trace = found.and_then(|(explorer, state)| {
        let (graph, cursor) = explorer.parts();
        let (choices, mut initial) = (graph.path_to(cursor, state).ok()?, Vec::new());
        graph.state(0, &mut initial);
        Trace::replay(cursor, &mut initial, &choices).ok()
    });
    Failure {
        input: loaded.model.input(input),
        trace: trace.map(|trace| Approach::new(trace, false)),
        ..loaded.failure(fault)
    }
}
