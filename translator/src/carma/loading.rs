//! Computes the constants and the space, each when it is first needed and otherwise in the order of the text.

use std::sync::Arc;

use abccheck_frontend::carma::tree::Specification;
use abccheck_lts::random_stream;
use abccheck_source::{Diagnostic, Diagnostics, Fault};

use super::dice::Dice;
use super::evaluate::{Evaluator, Needed, Stop};
use super::program::Program;
use super::space::Space;

pub fn program(model: &Arc<Specification>, system: usize, diagnostics: &mut Diagnostics) -> Result<Program, Fault> {
    let mut program = Program::new(model.clone(), system);
    let constants = model.reads(model.constants.iter().map(|constant| &constant.value));
    let spaces = program.system().space.iter().map(|(space, _)| &model.spaces[*space]);
    let parts = spaces
        .flat_map(|space| [&space.nodes, &space.connections].into_iter().chain(space.areas.iter().map(|it| &it.1)));
    for random in parts.map(|part| model.statement_reads(part)).chain([constants]).filter_map(|reads| reads.random) {
        let warning = Diagnostic::warning("a random value in a constant or a space is drawn once, whatever the seed");
        diagnostics
            .push(warning.at(random, "every run gets the same").help("a global attribute is drawn for each run"));
    }
    let mut dice = Dice::random(random_stream(0, 0));
    for wanted in (0..model.constants.len()).map(Needed::Constant).chain([Needed::Space]) {
        let mut waiting = vec![wanted];
        while let Some(&next) = waiting.last() {
            match compute(&mut program, next, &mut dice) {
                Ok(()) => _ = waiting.pop(),
                Err(Stop::Unloaded(needed, span)) if waiting.contains(&needed) => {
                    return Err(Diagnostic::error("this is needed to compute itself")
                        .at(span, "it has no value yet")
                        .into());
                }
                Err(Stop::Unloaded(needed, _)) => waiting.push(needed),
                Err(stop) => return Err(stop.into()),
            }
        }
    }
    Ok(program)
}

fn compute(program: &mut Program, wanted: Needed, dice: &mut Dice) -> Result<(), Stop> {
    let mut evaluator = Evaluator::loading(program, dice);
    let (value, space) = match (wanted, &program.system().space) {
        (Needed::Constant(constant), _) if program.constants[constant].is_none() => {
            (Some((constant, evaluator.value(&program.model.constants[constant].value)?)), None)
        }
        (Needed::Space, _) if program.space.is_some() => return Ok(()),
        (Needed::Space, Some((space, arguments))) => {
            (None, Some(evaluator.build(&program.model.spaces[*space], arguments)?))
        }
        (Needed::Space, None) => (None, Some(Space::default())),
        (Needed::Constant(_), _) => return Ok(()),
    };
    if let Some(changed) = evaluator.changed_constants() {
        program.constants = changed;
    }
    if let Some((constant, value)) = value {
        program.constants[constant] = Some(value);
    }
    program.space = program.space.take().or(space);
    Ok(())
}
