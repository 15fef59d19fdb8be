//! Checks declarations, and resolves every name in them.

mod behaviour;
mod components;
mod declarations;
mod names;
mod recursion;
mod variables;

use std::sync::Arc;

use abccheck_source::{Diagnostic, Diagnostics};
use hashbrown::HashMap;

use self::names::{Globals, Scope};
use super::tree::{Component, Declaration, Definition, Expr, Input, Instances, Name, Watch};

/// A model in which every name is resolved. Positions in these lists are what references hold.
#[derive(Debug, Default)]
pub struct Checked {
    pub components: Vec<Component>,
    /// Each type's position among the components, by its name.
    pub kinds: HashMap<Arc<str>, usize>,
    /// The attribute names of all types.
    pub attribute_names: Vec<Arc<str>>,
    pub instances: Vec<Instances>,
    pub system: Option<Vec<Name>>,
    pub constants: Vec<(Name, Expr)>,
    /// An order in which each constant comes after those that it needs.
    pub constant_order: Vec<usize>,
    pub functions: Vec<Definition<Expr>>,
    pub inputs: Vec<Input>,
    pub assumptions: Vec<Expr>,
    pub labels: Vec<(Name, Expr)>,
    pub watches: Vec<Watch>,
}

impl Checked {
    /// Every outermost expression.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut found: Vec<&Expr> = self.constants.iter().chain(&self.labels).map(|(_, expr)| expr).collect();
        found.extend(self.functions.iter().map(|function| &function.body).chain(&self.assumptions));
        found.extend(self.inputs.iter().flat_map(|input| input.indices.iter().chain([&input.domain])));
        found.extend(self.watches.iter().map(|watch| &watch.value));
        self.components.iter().for_each(|component| component.walk(&mut |process| found.extend(process.expressions())));
        let mut waiting: Vec<&Instances> = self.instances.iter().collect();
        while let Some(instances) = waiting.pop() {
            match instances {
                Instances::One { indices, values, .. } => {
                    found.extend(indices.iter().chain(values.iter().map(|(_, value)| value)))
                }
                Instances::Loop { domain, body, .. } => {
                    found.push(domain);
                    waiting.extend(body);
                }
            }
        }
        found
    }
}

/// Gives `None` after an error. `overrides` replace the values of constants.
pub fn check(
    declarations: Vec<Declaration>,
    overrides: Vec<(&str, Expr)>,
    diagnostics: &mut Diagnostics,
) -> Option<Checked> {
    let mut model = Checked::default();
    for declaration in declarations {
        match declaration {
            Declaration::Component(component) => model.components.push(*component),
            Declaration::Instances(instances) => model.instances.push(instances),
            Declaration::System(names) => {
                if let Some(first) = &model.system {
                    let error = Diagnostic::error("the system is given twice").at(names[0].span, "again here");
                    diagnostics.push(error.at(first[0].span, "first here"));
                }
                model.system = Some(names);
            }
            Declaration::Constant(name, value) => model.constants.push((name, value)),
            Declaration::Function(function) => model.functions.push(function),
            Declaration::Input(input) => model.inputs.push(input),
            Declaration::Assumption(condition) => model.assumptions.push(condition),
            Declaration::Label(name, condition) => model.labels.push((name, condition)),
            Declaration::Watch(watch) => model.watches.push(watch),
        }
    }
    for (name, value) in overrides {
        match model.constants.iter_mut().find(|(declared, _)| &*declared.text == name) {
            Some(constant) => constant.1 = value,
            None => diagnostics.push(
                Diagnostic::error(format!("--const: the model has no constant `{name}`"))
                    .suggest(name, model.constants.iter().map(|(name, _)| &name.text)),
            ),
        }
    }
    components::complete(&mut model, diagnostics);
    let globals = Globals::of(&model);
    for component in &mut model.components {
        behaviour::check(component, &globals, diagnostics);
    }
    declarations::check(&mut model, &globals, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    components::warn(&mut model, diagnostics);
    Some(model)
}

/// Resolves an expression that may use only constants and functions.
pub fn check_constant(model: &Checked, expr: &mut Expr, diagnostics: &mut Diagnostics) {
    Scope::constant(&Globals::of(model), diagnostics).resolve(expr);
}

/// Reports each name that was declared before.
fn distinct<'a>(names: impl IntoIterator<Item = &'a Name>, diagnostics: &mut Diagnostics) {
    let mut seen = HashMap::new();
    for name in names {
        if let Some(first) = seen.insert(&name.text, name.span) {
            let error = Diagnostic::error(format!("`{}` is declared twice", name.text)).at(name.span, "again here");
            diagnostics.push(error.at(first, "first here").help("rename or remove one of them"));
        }
    }
}

/// "1 value", "2 values".
fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
