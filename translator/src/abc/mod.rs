//! AbC: components as program-counter machines, and their system behind the model interface.

mod definitions;
mod elaborate;
mod expression;
mod inputs;
mod machine;
mod model;
mod picture;
mod program;
mod stepping;
mod umc;

use abccheck_frontend::abc as syntax;
use abccheck_frontend::abc::tree::Expr;
use abccheck_lts::Model;
use abccheck_source::{Diagnostic, Diagnostics, Sources};

use self::model::AbcModel;
use self::program::Program;
use crate::{Request, Setting};

pub fn load(request: &Request, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Box<dyn Model>> {
    let name = request.model.name();
    if request.system.is_some() {
        diagnostics.push(Diagnostic::error("--system is for CARMA: an AbC model has one system"));
    }
    let files = [&request.model].into_iter().chain(&request.declarations);
    let declarations: Vec<_> = files.flat_map(|source| syntax::parse(source, diagnostics)).collect();
    let overrides = parse_settings(&request.constants, diagnostics);
    let mut pins = parse_settings(&request.inputs, diagnostics);
    if declarations.is_empty() && !diagnostics.has_errors() {
        diagnostics.push(Diagnostic::error(format!("{name} is empty: it declares no component")));
    }
    if diagnostics.has_errors() {
        return None;
    }
    let tree = syntax::check(declarations, overrides, diagnostics)?;
    pins.iter_mut().for_each(|(_, value)| syntax::check_constant(&tree, value, diagnostics));
    if diagnostics.has_errors() {
        return None;
    }
    let definitions = elaborate::elaborate(&tree, &pins, &request.folder, sources, diagnostics);
    let definitions = diagnostics.keep(definitions)?;
    if definitions.instances.is_empty() {
        let error = Diagnostic::error(format!("the system of {name} is empty: it has no instance"));
        diagnostics.push(error.help("declare one, as in `C1 : Type(attribute -> value)`"));
        return None;
    }
    let program = diagnostics.keep(Program::new(tree, definitions, sources.clone(), request.split_steps))?;
    Some(Box::new(AbcModel::new(program)))
}

fn parse_settings<'a>(settings: &'a [Setting], diagnostics: &mut Diagnostics) -> Vec<(&'a str, Expr)> {
    let parse =
        |setting: &'a Setting| Some((setting.name.as_str(), syntax::parse_expression(&setting.value, diagnostics)?));
    settings.iter().filter_map(parse).collect()
}
