//! Parameter studies: constants that take a range or a list of values.

use abccheck_source::Diagnostic;

use super::ModelOptions;
use crate::failure::{Failure, Fallible};

const MOST_ROWS: usize = 10_000;

pub(crate) struct Study {
    /// The constants that vary.
    pub names: Vec<String>,
    /// Their values in each combination, the last constant's changing fastest.
    pub rows: Vec<Vec<String>>,
}

impl Study {
    /// `None` if every constant has one plain value.
    pub fn of(options: &ModelOptions) -> Fallible<Option<Self>> {
        let mut study = Self { names: Vec::new(), rows: vec![Vec::new()] };
        for (name, text) in &options.constants {
            let mut values = Vec::new();
            for item in items(text) {
                values.extend(values_of(item)?);
                if study.rows.len() * values.len() > MOST_ROWS {
                    return Err(too_many());
                }
            }
            if values == [text.trim()] {
                continue;
            }
            if options.constants.iter().filter(|other| other.0 == *name).count() > 1 {
                return Err(Failure::new(format!("`--const {name}` is given twice")));
            }
            let longer = |row: &Vec<String>| {
                values.iter().map(|value| [row, std::slice::from_ref(value)].concat()).collect::<Vec<_>>()
            };
            study.rows = study.rows.iter().flat_map(longer).collect();
            study.names.push(name.clone());
        }
        Ok(Some(study).filter(|study| !study.names.is_empty()))
    }

    /// The options with a row's values in place of the ranges.
    pub fn options(&self, options: &ModelOptions, row: &[String]) -> ModelOptions {
        let mut options = options.clone();
        for (name, value) in &mut options.constants {
            if let Some(place) = self.names.iter().position(|known| known == name) {
                value.clone_from(&row[place]);
            }
        }
        options
    }
}

fn too_many() -> Failure {
    Failure::new(format!("the number of values is past the limit of {MOST_ROWS}"))
}

/// The parts of a text between the commas that are outside brackets and quotes.
pub(super) fn items(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let is_separator = |c: char| {
        match (c, quote) {
            (_, Some(open)) => quote = quote.filter(|_| c != open),
            ('\'' | '"', _) => quote = Some(c),
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    text.split(is_separator).map(str::trim).collect()
}

/// The values of `FROM:STEP:TO` or `FROM:TO`. Any other text is one value.
pub(super) fn values_of(text: &str) -> Fallible<Vec<String>> {
    let parts: Vec<&str> = text.split(':').map(str::trim).collect();
    let numbers: Option<Vec<f64>> =
        parts.iter().map(|part| part.parse().ok().filter(|x: &f64| x.is_finite())).collect();
    let (from, step, to) = match numbers.as_deref() {
        Some(&[from, to]) => (from, 1.0, to),
        Some(&[from, step, to]) => (from, step, to),
        _ => return Ok(vec![text.into()]),
    };
    let steps = ((to - from) / step + 1e-9).floor();
    if step == 0.0 || steps < 0.0 {
        let error = Diagnostic::error(format!("the range `{text}` never reaches its end"));
        return Err(error.help("write FROM:STEP:TO, as in 0.1:0.1:1").into());
    }
    if steps >= MOST_ROWS as f64 {
        return Err(too_many());
    }
    // With as many decimals as were written, three steps of 0.1 are 0.3.
    let decimals = |number: f64| number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_whole = parts.iter().all(|part| part.parse::<i64>().is_ok());
    let decimals = decimals(from).max(decimals(step)).max(usize::from(!is_whole));
    let value = |k: usize| {
        let text = format!("{:.decimals$}", from + k as f64 * step);
        if is_whole { text } else { format!("{:?}", text.parse::<f64>().unwrap_or(from) + 0.0) }
    };
    Ok((0..=steps as usize).map(value).collect())
}
