//! CARMA: an interpreter for checked models, and on it an exact cursor, a simulator and mean-field equations.

mod agent;
mod cursor;
mod dice;
mod evaluate;
mod join;
mod loading;
mod model;
mod network;
mod picture;
mod program;
mod show;
mod simulator;
mod space;
mod value;

use abccheck_frontend::carma::{self, tree::Specification};
use abccheck_lts::Model;
use abccheck_source::{Diagnostic, Diagnostics, Fault, Sources, listed};
use std::sync::Arc;

use crate::Request;

pub fn load(request: &Request, _sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Box<dyn Model>> {
    if let Some(input) = request.inputs.first() {
        let error = Diagnostic::error(format!("a CARMA model has no input `{}`", input.name));
        diagnostics.push(error.help("`--const` sets a constant"));
    }
    let constants: Vec<_> = request.constants.iter().map(|setting| (setting.name.as_str(), &setting.value)).collect();
    let specification =
        Arc::new(carma::read(&request.model, &request.declarations, &constants, request.lint, diagnostics)?);
    let chosen = match request.system {
        None if request.lint => (0..specification.systems.len()).collect(),
        _ => vec![diagnostics.keep(chosen_system(&specification, request))?],
    };
    if chosen.is_empty() {
        diagnostics.keep(chosen_system(&specification, request))?;
    }
    let mut first = None;
    for system in chosen {
        let model = loading::program(&specification, system, diagnostics).and_then(model::Carma::new);
        first = first.or(diagnostics.keep(model));
    }
    Some(Box::new(first.filter(|_| !diagnostics.has_errors())?))
}

fn chosen_system(specification: &Specification, request: &Request) -> Result<usize, Fault> {
    let names: Vec<&str> = specification.systems.iter().map(|system| &*system.name).collect();
    let file = request.model.name();
    let error = match (&request.system, names.len()) {
        (_, 0) => {
            Diagnostic::error(format!("{file} declares no system")).help("add `system Name { collective { .. } }`")
        }
        (None, 1) => return Ok(0),
        (None, _) => Diagnostic::error(format!("{file} has several systems: {}", listed(&names)))
            .help("choose one with `--system NAME`"),
        (Some(wanted), _) => match names.iter().position(|name| name == wanted) {
            Some(found) => return Ok(found),
            None => Diagnostic::error(format!("{file} has no system `{wanted}`, only {}", listed(&names))),
        },
    };
    Err(error.into())
}
