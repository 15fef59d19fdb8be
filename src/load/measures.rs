//! The measures that a command reports.

use abccheck_lts::{Observable, Query, Value};
use abccheck_source::Diagnostic;

use super::Loaded;
use super::study::{items, values_of};
use crate::failure::Fallible;

/// The most measures that the ranges in `--measure` may stand for.
const MOST_MEASURES: usize = 100_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Measures {
    /// Such as `Waiting(2)`.
    pub names: Vec<String>,
    pub observables: Vec<Observable>,
    /// What was skipped.
    pub notes: Vec<Diagnostic>,
}

impl Measures {
    /// Those that `--measure` names, or else all that need no argument or have a range for it.
    pub fn chosen(loaded: &Loaded, wanted: &[String]) -> Fallible<Self> {
        let (mut chosen, declared) = (Self::default(), &loaded.model.vocabulary().measures);
        for measure in declared.iter().filter(|_| wanted.is_empty()) {
            let name = &measure.name;
            if measure.default_arguments.is_empty() {
                let note = Diagnostic::warning(format!("the measure `{name}` is skipped, as it needs arguments"));
                chosen.notes.push(
                    note.help(format!("give them, as in --measure '{}'", example(name, measure.parameters.len()))),
                );
            }
            for arguments in &measure.default_arguments {
                if let Err(error) = chosen.add(loaded, name, arguments) {
                    chosen.notes.push(Diagnostic::warning(format!("{}, so it is skipped", error.message)));
                }
            }
        }
        for text in wanted.iter().flat_map(|list| items(list)) {
            let text = text.trim_matches('|').trim();
            let (name, arguments) = match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
                Some((name, arguments)) => (name.trim(), argument_lists(arguments)?),
                None => (
                    text,
                    declared
                        .iter()
                        .find(|known| *known.name == *text)
                        .map_or(vec![vec![]], |known| known.default_arguments.clone()),
                ),
            };
            if arguments.is_empty() {
                let count =
                    declared.iter().find(|known| *known.name == *name).map_or(1, |known| known.parameters.len());
                let error = Diagnostic::error(format!("the measure `{name}` needs arguments"));
                return Err(error.help(format!("give them, as in --measure '{}'", example(name, count))).into());
            }
            arguments
                .iter()
                .try_for_each(|arguments| chosen.add(loaded, name, arguments))
                .map_err(|fault| loaded.failure(fault))?;
        }
        Ok(chosen)
    }

    pub fn add(&mut self, loaded: &Loaded, name: &str, arguments: &[Value]) -> Result<(), abccheck_source::Fault> {
        let query = match name.split_once('.') {
            Some((owner, name)) if arguments.is_empty() => Query::Attribute { owner, name },
            _ => Query::Measure { name, arguments },
        };
        self.observables.push(loaded.model.observable(query)?);
        let arguments: Vec<String> = arguments.iter().map(Value::to_string).collect();
        self.names.push(if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(",")) });
        Ok(())
    }
}

fn example(name: &str, parameters: usize) -> String {
    format!("{name}({})", vec!["0"; parameters].join(","))
}

/// A number, a truth value, or else a name.
pub(crate) fn argument(text: &str) -> Value {
    let real = || text.parse().ok().filter(|x: &f64| x.is_finite()).map(Value::Real);
    let number = text.parse().ok().map(Value::Int).or_else(real);
    number.or_else(|| text.parse().ok().map(Value::Bool)).unwrap_or_else(|| Value::atom(text))
}

/// Every combination of the arguments, each of which may be a range.
fn argument_lists(text: &str) -> Fallible<Vec<Vec<Value>>> {
    let mut lists = vec![Vec::new()];
    for item in items(text).into_iter().filter(|_| !text.trim().is_empty()) {
        let values = values_of(&item.replace("..", ":"))?;
        if lists.len() * values.len() > MOST_MEASURES {
            return Err(
                Diagnostic::error(format!("the number of measures is past the limit of {MOST_MEASURES}")).into()
            );
        }
        let longer =
            |list: &Vec<Value>| values.iter().map(|value| [list, &[argument(value)][..]].concat()).collect::<Vec<_>>();
        lists = lists.iter().flat_map(longer).collect();
    }
    Ok(lists)
}
