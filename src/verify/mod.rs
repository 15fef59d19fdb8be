//! Answers a model's properties.

mod inputs;
mod results;
mod sweep;
mod tally;

use abccheck_logic::Property;
use abccheck_lts::{Explorer, InputIndex, Keep, Limit, Limits, Outcome, StateId, Trace};
use abccheck_source::{Diagnostic, Fault};

use crate::failure::{Failure, Fallible};
use crate::load::Loaded;
pub(crate) use inputs::Inputs;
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

/// Checks the loaded properties on one exploration of each input. With none, it only explores.
pub(crate) fn verify(loaded: &Loaded, options: &SweepOptions, seed: u64, limits: &Limits) -> Fallible<Results> {
    let inputs = Inputs::new(loaded.model.input_count(), options.sample, seed);
    let formulas = loaded.properties.iter().map(|named| match &named.property {
        Property::Uctl(formula) => formula.clone(),
    });
    let tally = sweep::sweep(loaded, formulas.collect(), &inputs, options.count_failures, limits)?;
    tally.results(loaded, &loaded.properties.iter().collect::<Vec<_>>(), &inputs, options.count_failures)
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
    let trace = trace
        .map(|trace| Box::new(Trace { conclusion: "the error is met in this state".into(), is_final: false, ..trace }));
    Failure { input: loaded.model.input(input), trace, ..loaded.failure(fault) }
}
