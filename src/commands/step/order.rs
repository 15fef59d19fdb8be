//! What can be typed at the prompt.

use std::path::PathBuf;

use abccheck_source::Diagnostic;

use crate::failure::{Failure, Fallible};

pub(super) enum Order<'a> {
    /// A step, numbered from 1 as it is listed.
    Take(usize),
    Steps,
    Random(usize),
    Undo(usize),
    Redo(usize),
    Show(&'a str),
    Eval(&'a str),
    Trace,
    Save(PathBuf),
    Load(PathBuf, Option<String>),
    Help,
    Quit,
}

const USAGE: [(&str, &str); 13] = [
    ("N", "Take the enabled step with this number"),
    ("steps", "List every enabled step"),
    ("random [N]", "Take a random step, or N of them; by their rates, where they have rates"),
    ("undo [N]", "Go back a step, or N"),
    ("redo [N]", "Take again a step that was undone, or N"),
    ("reset", "Go back to the initial state; redo then follows the same way"),
    ("show [COMPONENT]", "Show the state, or one component and what it waits for"),
    ("eval FORMULA", "Check a formula, or a property by its name, from this state"),
    ("trace", "Show the steps taken"),
    ("save FILE", "Write them as JSON"),
    ("load FILE [PROPERTY]", "Follow a trace that save or check --format json wrote"),
    ("help", "Show this list"),
    ("quit", "Leave"),
];

pub(super) fn help() -> String {
    USAGE.iter().map(|(usage, meaning)| format!("  {usage:22}{meaning}\n")).collect()
}

impl<'a> Order<'a> {
    /// None for an empty line or a comment.
    pub fn parse(line: &'a str) -> Fallible<Option<Self>> {
        let line = line.trim();
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let count = || match rest {
            "" => Ok(1),
            _ => rest.parse().map_err(|_| Failure::new(format!("`{word}` takes a number of steps, not `{rest}`"))),
        };
        // A backslash is part of a Windows path, not an escape.
        let words =
            shlex::split(&if cfg!(windows) { rest.replace('\\', "/") } else { rest.into() }).unwrap_or_default();
        Ok(Some(match (word, rest, words.as_slice()) {
            _ if line.is_empty() || line.starts_with('#') => return Ok(None),
            (_, "", _) if word.bytes().all(|digit| digit.is_ascii_digit()) => {
                Self::Take(word.parse().unwrap_or(usize::MAX))
            }
            ("steps", "", _) => Self::Steps,
            ("random", ..) => Self::Random(count()?),
            ("undo", ..) => Self::Undo(count()?),
            ("redo", ..) => Self::Redo(count()?),
            ("reset", "", _) => Self::Undo(usize::MAX),
            ("show", ..) => Self::Show(rest),
            ("eval", ..) if !rest.is_empty() => Self::Eval(rest),
            ("trace", "", _) => Self::Trace,
            ("save", _, [file]) => Self::Save(file.into()),
            ("load", _, [file]) => Self::Load(file.into(), None),
            ("load", _, [file, property]) => Self::Load(file.into(), Some(property.clone())),
            ("help" | "?", ..) => Self::Help,
            ("quit" | "exit", "", _) => Self::Quit,
            _ => return Err(misuse(word).into()),
        }))
    }
}

fn misuse(word: &str) -> Diagnostic {
    let name = |usage: &'static str| usage.split(' ').next().unwrap_or(usage);
    match USAGE[1..].iter().find(|(usage, _)| name(usage) == word) {
        Some((usage, _)) => Diagnostic::error(format!("write `{usage}`")),
        None => Diagnostic::error(format!("there is no command `{word}`"))
            .suggest(word, USAGE[1..].iter().map(|(usage, _)| name(usage))),
    }
}
