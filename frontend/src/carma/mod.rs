//! CARMA's specification language, in the spelling of its paper and in that of its Eclipse plug-in.

mod check;
mod lexer;
mod lint;
mod parse;
mod reads;
mod syntax;
pub mod tree;
mod types;

use abccheck_source::{Diagnostic, Diagnostics, Source};

pub use reads::Reads;
pub use types::Type;

use crate::properties::Dialect;

pub const DIALECT: Dialect = Dialect {
    percent_comments: false,
    statements: &["const", "enum", "measure", "record"],
    blocks: &["fun"],
    has_instances: false,
};

/// Parses and checks a model, with the declarations of its property files and new values for some of its constants.
/// `lint` adds the warnings about differences from the plug-in and about the language's traps.
pub fn read(
    model: &Source,
    additions: &[Source],
    constants: &[(&str, &Source)],
    lint: bool,
    diagnostics: &mut Diagnostics,
) -> Option<tree::Specification> {
    let mut declarations = parse::declarations(model, diagnostics);
    if declarations.is_empty() && !diagnostics.has_errors() {
        diagnostics.push(Diagnostic::error(format!("{} is empty: it declares nothing", model.name())));
    }
    for addition in additions {
        declarations.extend(parse::declarations(addition, diagnostics));
    }
    let constants: Vec<_> = constants
        .iter()
        .filter_map(|&(name, value)| Some((name, diagnostics.keep(parse::expression(value))?)))
        .collect();
    if diagnostics.has_errors() {
        return None;
    }
    let specification = check::specification(&declarations, &constants, lint, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    if lint {
        lint::differences(&specification, diagnostics);
    }
    Some(specification)
}
