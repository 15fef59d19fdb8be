//! A trace as a Mermaid sequence diagram.

use std::io::{Result, Write};

use abccheck_lts::Interner;

use super::traces::{Evidence, Step};

/// Whatever Mermaid could read as syntax, a comment, markup or mathematics becomes an entity.
fn text(raw: &str) -> String {
    let escaped = |c: char| match c {
        _ if c.is_control() => " ".to_owned(),
        _ if c.is_alphanumeric() || " _.,'()[]{}=+-*/|!?".contains(c) => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    raw.chars().map(escaped).collect()
}

/// Participants are numbered, since a component may be called `end` or `loop`.
pub(super) fn write(evidence: &Evidence, out: &mut dyn Write) -> Result<()> {
    let trace = &evidence.trace;
    let mut names = Interner::default();
    let roles = || trace.steps.iter().flat_map(|step| [&step.actor].into_iter().chain(&step.receivers));
    let involved: std::collections::HashSet<&str> = roles().map(String::as_str).collect();
    let owners = trace.initial.keys().filter_map(|name| name.split_once('.')).map(|(owner, _)| owner);
    owners
        .filter(|owner| involved.contains(owner))
        .chain(roles().map(String::as_str))
        .for_each(|name| _ = names.intern(name));
    if names.items().is_empty() {
        names.intern("");
    }
    writeln!(out, "sequenceDiagram\n  title {}", text(&evidence.title()))?;
    for (number, name) in names.items().iter().enumerate() {
        writeln!(out, "  participant p{number} as {}", text(if name.is_empty() { "system" } else { name }))?;
    }
    let everyone = if names.items().len() == 1 { "p0".to_owned() } else { format!("p0,p{}", names.items().len() - 1) };
    for (name, value) in &evidence.input {
        writeln!(out, "  Note over {everyone}: {}", text(&format!("{name} = {value}")))?;
    }
    for (taken, step) in trace.steps.iter().enumerate() {
        if trace.loop_start == Some(taken) {
            writeln!(out, "  loop for ever")?;
        }
        let receivers: Vec<u32> = step.receivers.iter().map(|name| names.intern(name)).collect();
        arrows(taken + 1, step, names.intern(&step.actor), &receivers, out)?;
    }
    if trace.loop_start.is_some() {
        writeln!(out, "  end")?;
    }
    if !trace.conclusion.is_empty() {
        writeln!(out, "  Note over {everyone}: {}", text(&trace.conclusion))?;
    }
    Ok(())
}

fn arrows(number: usize, step: &Step, actor: u32, receivers: &[u32], out: &mut dyn Write) -> Result<()> {
    let message = text(if step.message.is_empty() { "private step" } else { &step.message });
    match (step.kind.as_str(), receivers) {
        ("dispatch", _) => writeln!(out, "  Note over p{actor}: {number}. sends {message}"),
        ("message" | "delivery", []) => writeln!(out, "  p{actor}--xp{actor}: {number}. {message} to nobody"),
        (_, []) => writeln!(out, "  Note over p{actor}: {number}. {message}"),
        _ => receivers.iter().try_for_each(|receiver| writeln!(out, "  p{actor}->>p{receiver}: {number}. {message}")),
    }
}
