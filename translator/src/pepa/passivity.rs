//! Finds misused passive actions while the model loads.
//!
//! They are errors only in a state that is reached, and many sound models could meet one as far as their text shows.
//! So the text raises a doubt, and a short search settles it where it can.

use abccheck_lts::{Interner, Model, Steps};
use abccheck_source::{Diagnostic, Diagnostics};

use super::composition::Offer;
use super::offers::{ACTIVE, MIXED, Offers, PASSIVE, Pace, pace};

/// The search ends after writing this many slots of states.
const EFFORT: usize = 4_000_000;

/// The paces that an offer may have, and whether it may have both at once.
fn possible(system: &Offers, offer: usize) -> (Pace, bool) {
    match &system.offers[offer] {
        Offer::Own(moves) => {
            let paces = moves.iter().fold(0, |paces, (_, rate)| paces | pace(*rate));
            // A lone component is in one local state at a time, and a mixed one has a channel of its own.
            let is_spread = system.census.cell(moves[0].0.from).1.is_none();
            (paces, is_spread && paces == MIXED)
        }
        Offer::Any(parts) => {
            let (paces, mixed) =
                parts.iter().map(|&p| possible(system, p)).fold((0, false), |a, b| (a.0 | b.0, a.1 | b.1));
            (paces, mixed || paces == MIXED)
        }
        Offer::All(parts) => parts
            .iter()
            .map(|&part| possible(system, part))
            .fold((PASSIVE, false), |a, b| ((a.0 | b.0) & ACTIVE | a.0 & b.0 & PASSIVE, a.1 | b.1)),
    }
}

/// A warning about an action that may go wrong, if there is one.
pub(super) fn doubt(system: &Offers) -> Option<Diagnostic> {
    system.channels.iter().find_map(|channel| {
        let (paces, mixed) = possible(system, channel.root);
        let danger = match (paces & PASSIVE, mixed) {
            (0, false) => return None,
            (_, true) => "both actively and passively at once",
            _ => "passively with no active partner",
        };
        let passive = system.activities(channel.root).into_iter().find(|(_, rate)| rate.is_passive)?;
        let warning = Diagnostic::warning(format!("the action `{}` may be enabled {danger}", system.name(channel)));
        Some(
            warning
                .at(passive.0.span, "passive here")
                .help("an analysis that reaches such a state stops with an error"),
        )
    })
}

/// Reports the error if the search meets it, and the doubt if the search does not finish. It goes depth first, to get to
/// the late local states of a large array.
pub(super) fn settle(model: &dyn Model, doubt: Diagnostic, diagnostics: &mut Diagnostics) -> Option<()> {
    let Ok(mut cursor) = model.cursor() else {
        diagnostics.push(doubt);
        return Some(());
    };
    let mut seen = Interner::default();
    let mut pending = vec![seen.intern(diagnostics.keep(cursor.start(0))??)];
    let (mut steps, mut effort) = (Steps::new(false), 0);
    while let Some(state) = pending.pop() {
        let state = seen[state].clone();
        steps.clear();
        diagnostics.keep(cursor.expand(&state, &mut steps))?;
        for step in steps.iter() {
            effort += state.len() + 16;
            if effort > EFFORT {
                diagnostics.push(doubt);
                return Some(());
            }
            let (mut target, known) = (state.clone(), seen.items().len());
            step.apply(&mut target);
            pending.extend(Some(seen.intern(target)).filter(|&id| id as usize == known));
        }
    }
    Some(())
}
