//! PEPA: sequential components that cooperate on shared actions, at the pace of the slowest.

mod composition;
mod derivatives;
mod equations;
mod offers;
mod passivity;

use std::sync::Arc;

use abccheck_frontend::pepa::parse;
use abccheck_frontend::population::Dialect;
use abccheck_lts::Model;
use abccheck_source::{Diagnostics, Sources};

use crate::Request;
use crate::population::{self, Operand, Populations, Scope};

pub fn load(request: &Request, _sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Box<dyn Model>> {
    let mut tree = parse(&request.model, diagnostics)?;
    let mut scope = Scope::default();
    scope.defined.extend(["infty", "T", "_"].map(|name| (name.to_owned(), Operand::Passive(1.0))));
    let constants =
        population::constants(tree.rates, &mut tree.measures, Dialect::Pepa, request, &mut scope, diagnostics)?;
    let mut derivatives = derivatives::Derivatives::new(&tree.processes, &mut scope, diagnostics)?;
    let system = composition::compose(&tree.system, &mut derivatives, request.lint, &mut scope, diagnostics)?;
    // From here on `T` may be a process.
    scope.defined.retain(|_, operand| !matches!(operand, Operand::Passive(_)));
    let measures = population::measures(tree.measures, &mut scope, diagnostics)?;
    let census = Arc::new(scope.census);
    let offers = offers::Offers::new(census.clone(), system, &derivatives.actions);
    let doubt = passivity::doubt(&offers);
    let model = Populations::new(census, offers, derivatives.actions, constants, measures);
    if let Some(doubt) = doubt {
        passivity::settle(&model, doubt, diagnostics)?;
    }
    Some(Box::new(model))
}
