//! Results as text and as JSON.

pub(crate) mod chart;
mod diagnostics;
pub(crate) mod endings;
pub(crate) mod estimate;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod numbers;
pub(crate) mod plot;
mod replay;
pub(crate) mod series;
pub(crate) mod suite;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod trace;

use abccheck_checker::Verdict;

pub(crate) use diagnostics::{diagnostics, failure, one_line};
pub(crate) use replay::{input_flags, path_word, replay_command};

/// A whole number with its thousands separated.
pub(crate) fn grouped(number: impl Into<u128>) -> String {
    let mut digits = number.into().to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// "1 state", "2,000 states".
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub(crate) fn verdict_word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::Unknown => "unknown",
    }
}
