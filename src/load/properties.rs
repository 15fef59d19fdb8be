//! Picks the properties that a command asks for, and compiles them.

use std::collections::{HashMap, HashSet};

use abccheck_frontend::properties::{AbbreviationText, PropertyText};
use abccheck_logic::{Abbreviation, Property};
use abccheck_lts::Model;
use abccheck_source::{Diagnostic, Diagnostics, Sources, Span, closest, listed};
use abccheck_translator::Setting;

#[derive(Clone, Debug)]
pub(crate) enum Choice {
    /// `--prop NAME`.
    Named(String),
    /// `--formula TEXT`.
    Formula(String),
}

#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    Only(&'a [Choice]),
}

impl Wanted<'_> {
    pub const NONE: Self = Self::Only(&[]);
}

#[derive(Clone, Debug)]
pub(crate) struct NamedProperty {
    pub name: String,
    /// The formula on one line.
    pub text: String,
    pub span: Span,
    pub expects_to_hold: bool,
    /// How a command line asks for it.
    pub choice: Choice,
    pub property: Property,
}

/// `overrides` are values from the command line.
pub(super) fn abbreviations(
    declared: Vec<AbbreviationText>,
    overrides: &[Setting],
    model: &dyn Model,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<Abbreviation> {
    let (vocabulary, mut seen) = (model.vocabulary(), HashSet::new());
    let names = (vocabulary.constants.iter().map(|constant| &constant.0))
        .chain(vocabulary.measures.iter().map(|measure| &measure.name))
        .chain(vocabulary.state_labels.iter().map(|label| &label.name))
        .chain(&vocabulary.atoms);
    let names: HashSet<&str> = names.map(|name| &**name).collect();
    let resolved = |AbbreviationText { name: (name, span), is_quoted, is_constant, is_real, body }| {
        let is_taken =
            if is_quoted { vocabulary.atoms.iter().any(|atom| **atom == name) } else { names.contains(&*name) };
        if is_taken || !seen.insert((name.clone(), is_quoted)) {
            diagnostics
                .push(Diagnostic::error(format!("`{name}` has a meaning already")).at(span, "choose another name"));
        }
        let given = overrides.iter().rfind(|given| is_constant && given.name == name).map(|given| given.value.whole());
        let body = given.or(body).and_then(|body| Some((sources.containing(body)?.clone(), body)));
        Abbreviation { name, is_quoted, is_real, body }
    };
    declared.into_iter().map(resolved).collect()
}

pub(super) fn compile(
    declared: Vec<PropertyText>,
    abbreviations: &[Abbreviation],
    wanted: Wanted<'_>,
    model: &dyn Model,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Vec<NamedProperty> {
    let mut by_name: HashMap<String, Span> = HashMap::new();
    for (name, span) in declared.iter().filter_map(|property| property.name.clone()) {
        if let Some(first) = by_name.insert(name.clone(), span) {
            let error = Diagnostic::error(format!("there are two properties called `{name}`"));
            diagnostics.push(error.at(span, "the second").at(first, "the first"));
        }
    }
    let mut spare_names = (1..).map(|number| format!("formula{number}")).filter(|name| !by_name.contains_key(name));
    let mut name_of = |text: &PropertyText| {
        text.name.clone().map(|(name, _)| name).or_else(|| spare_names.next()).unwrap_or_default()
    };
    let declared: Vec<_> = declared.into_iter().map(|text| (name_of(&text), text)).collect();
    let all: Vec<Choice> = declared.iter().map(|(name, _)| Choice::Named(name.clone())).collect();

    let mut compiled = Vec::new();
    for choice in if let Wanted::Only(choices) = wanted { choices } else { &all } {
        let (name, text) = match choice {
            Choice::Named(name) => match declared.iter().find(|(known, _)| known == name) {
                Some(found) => found.clone(),
                None => {
                    diagnostics.push(unknown(name, &declared));
                    continue;
                }
            },
            Choice::Formula(formula) => {
                let formula = sources.add("--formula", formula.trim().trim_end_matches(';')).whole();
                let text = PropertyText { name: None, expects_to_hold: true, formula, text: sources.excerpt(formula) };
                (name_of(&text), text)
            }
        };
        let PropertyText { expects_to_hold, formula: span, text, .. } = text;
        let property = sources
            .containing(span)
            .and_then(|source| abccheck_logic::compile_with(source, span, abbreviations, model, diagnostics));
        if !expects_to_hold && matches!(&property, Some(Property::Probabilistic(formula)) if formula.is_query()) {
            let error =
                Diagnostic::error("a query has no verdict, so it cannot be expected to fail").at(span, "a number");
            diagnostics.push(error.help("give it a bound, such as `>=0.9`, in place of `=?`"));
        }
        compiled.extend(property.map(|property| NamedProperty {
            name,
            text,
            span,
            expects_to_hold,
            choice: choice.clone(),
            property,
        }));
    }
    compiled
}

fn unknown(name: &str, declared: &[(String, PropertyText)]) -> Diagnostic {
    let names: Vec<&str> = declared.iter().map(|(name, _)| name.as_str()).collect();
    let guess = closest(name, names.iter().copied()).map_or(String::new(), |close| format!("did you mean `{close}`? "));
    Diagnostic::error(format!("there is no property `{name}`")).help(match names.is_empty() {
        true => "the model declares no property; give one with --formula".to_owned(),
        false => format!("{guess}The model's properties are {}", listed(&names)),
    })
}
