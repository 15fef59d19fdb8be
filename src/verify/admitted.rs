//! One input for a command that follows a single run.

use abccheck_lts::{InputIndex, Random};
use abccheck_source::{Diagnostic, Fault};
use rand::Rng;

use super::model_error;
use crate::failure::Fallible;
use crate::load::Loaded;

const MOST_TRIED: usize = 1_000_000;

/// Independent draws from the whole space; the only input, once, if there is no choice.
pub(crate) fn random_inputs(loaded: &Loaded, mut random: Random) -> impl Iterator<Item = InputIndex> + use<> {
    let count = loaded.model.input_count();
    std::iter::repeat_with(move || random.random_range(0..count)).take(if count > 1 {
        usize::MAX
    } else {
        count as usize
    })
}

/// The first candidate that the model's assumptions let `start` begin on, with what that gave.
pub(crate) fn admitted_input<T>(
    loaded: &Loaded,
    candidates: impl Iterator<Item = InputIndex>,
    mut start: impl FnMut(InputIndex) -> Result<Option<T>, Fault>,
) -> Fallible<(InputIndex, T)> {
    for input in candidates.take(MOST_TRIED) {
        if let Some(started) = start(input).map_err(|fault| model_error(loaded, input, None, fault))? {
            return Ok((input, started));
        }
    }
    Err(match loaded.model.input_count() {
        1 => Diagnostic::error("an assumption of the model excludes this input"),
        _ => Diagnostic::error(format!(
            "the model's assumptions exclude every input tried, up to a limit of {MOST_TRIED}"
        ))
        .help("pin one that they allow with --input"),
    }
    .into())
}
