//! Both engines, from a formula's text to its answer, on models that are tables.

mod engines;
mod monitor;
mod syntax;
mod table;

use abccheck_logic::probabilistic::Formula;
use abccheck_logic::{Property, compile};
use abccheck_lts::Limits;
use abccheck_source::{Diagnostics, Sources};
use abccheck_stochastic::{Answer, Engine, Settings, check};

use table::Table;

/// The formula, or the message of its first error.
fn parsed(model: &Table, text: &str) -> Result<Formula, String> {
    let source = Sources::default().add("formula", text);
    let mut diagnostics = Diagnostics::default();
    match compile(&source, source.whole(), model, &mut diagnostics) {
        Some(Property::Probabilistic(formula)) => Ok(formula),
        Some(_) => Err("UCTL".into()),
        None => Err(diagnostics.into_sorted().remove(0).message),
    }
}

fn answer(model: &Table, text: &str, settings: &Settings) -> Answer {
    let formula = parsed(model, text).unwrap_or_else(|error| panic!("{text}: {error}"));
    check(model, &[&formula], settings, Limits::none()).unwrap().answers.remove(0)
}

fn solved(model: &Table, text: &str) -> Answer {
    answer(model, text, &Settings { engine: Some(Engine::Numerical), ..Settings::default() })
}

fn simulation(seed: u64) -> Settings {
    Settings { engine: Some(Engine::Statistical), seed, ..Settings::default() }
}
