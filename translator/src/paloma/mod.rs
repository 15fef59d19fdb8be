//! PALOMA: agents at locations, which act spontaneously and react to each other's messages.

mod audience;
mod binomial;
mod broadcast;
mod channels;
mod equations;
mod network;
mod unicast;
mod unroll;

use std::sync::Arc;

use abccheck_frontend::paloma::parse;
use abccheck_frontend::population::Dialect;
use abccheck_lts::Model;
use abccheck_source::{Diagnostics, Sources};

use crate::Request;
use crate::population::{self, Populations, Scope};

pub fn load(request: &Request, _sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Box<dyn Model>> {
    let mut tree = parse(&request.model, diagnostics)?;
    let mut scope = Scope::default();
    let constants =
        population::constants(tree.parameters, &mut tree.measures, Dialect::Paloma, request, &mut scope, diagnostics)?;
    let unrolled = unroll::unroll(&tree.states, &tree.agents, &mut scope, diagnostics)?;
    let messages = audience::connect(&unrolled, request.lint, &mut scope, diagnostics);
    let measures = population::measures(tree.measures, &mut scope, diagnostics)?;
    let census = Arc::new(scope.census);
    let channels = channels::Channels::new(census.clone(), &unrolled.deeds, messages);
    let model = Populations::new(census, channels, unrolled.actions, constants, measures);
    diagnostics.keep(model.check_initial_state())?;
    Some(Box::new(model))
}
