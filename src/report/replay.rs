//! Command lines for a user to paste.

use abccheck_lts::Value;
use abccheck_stochastic::Settings;

use crate::load::{Choice, ModelOptions};
use crate::verify::Answer;

fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or(String::new(), Into::into)
}

/// A path that cannot be taken for an option.
pub(crate) fn path_word(path: &str) -> String {
    quoted(&if path.starts_with('-') { format!("./{path}") } else { path.to_owned() })
}

pub(crate) fn input_flags(input: &[(String, Value)]) -> String {
    let flag = |(name, value): &(String, Value)| {
        let value = format!("{value:#}");
        let value = if value.contains('\'') { value } else { value.replace(' ', "") };
        format!("--input {}", quoted(&format!("{name}={value}")))
    };
    input.iter().map(flag).collect::<Vec<_>>().join(" ")
}

/// The command that checks one property on the one input that it failed for.
pub(crate) fn replay_command(model: &str, options: &ModelOptions, answer: &Answer) -> String {
    let mut words = vec!["abccheck check".to_owned(), path_word(model)];
    let mut flag = |flag: &str, value: &str| words.push(format!("--{flag} {}", quoted(value)));
    options.language.iter().for_each(|language| flag("lang", &language.extension()));
    options.property_files.iter().for_each(|file| flag("props", &file.to_string_lossy()));
    options.constants.iter().for_each(|(name, value)| flag("const", &format!("{name}={value}")));
    options.system.iter().for_each(|system| flag("system", system));
    if answer.input.is_empty() {
        options.inputs.iter().for_each(|(name, value)| flag("input", &format!("{name}={value}")));
    }
    if let Some(estimate) = answer.estimate.as_ref().filter(|_| answer.is_probabilistic) {
        let (used, usual) = (&estimate.settings, Settings::default());
        used.engine.iter().for_each(|engine| flag("engine", &format!("{engine:?}").to_lowercase()));
        used.precision.iter().for_each(|precision| flag("precision", &precision.to_string()));
        used.runs.iter().for_each(|runs| flag("runs", &runs.to_string()));
        used.max_steps.iter().for_each(|steps| flag("max-steps", &steps.to_string()));
        let risks = |of: &Settings| [of.alpha, of.beta, of.delta, of.confidence];
        for ((name, used), usual) in ["alpha", "beta", "delta", "confidence"].iter().zip(risks(used)).zip(risks(&usual))
        {
            if used != usual {
                flag(name, &used.to_string());
            }
        }
        if estimate.found.runs > 0 {
            flag("seed", &used.seed.to_string());
        }
    }
    match &answer.choice {
        Choice::Named(name) => flag("prop", name),
        Choice::Formula(text) => flag("formula", text),
    }
    words.extend(options.split_steps.then(|| "--split-steps".to_owned()));
    words.push(input_flags(&answer.input));
    words.join(" ")
}
