//! A state space in the Aldebaran format, for Graphviz, and as JSON. Each is written as it is read off the graph.

use std::io::{Result, Write};

use abccheck_lts::{Edge, Label, LabelSet, StateId, Transitions};
use abccheck_translator::drawing::quoted;
use serde_json::{Map, json};

use super::States;
use super::states::Description;
use crate::report::{counted, json};

pub(crate) struct Space<'a> {
    pub name: &'a str,
    pub transitions: Transitions<'a>,
    pub states: States<'a>,
    /// By label set.
    pub labels: &'a [Vec<Label>],
    pub tau: &'a str,
}

impl Space<'_> {
    fn ids(&self) -> std::ops::Range<StateId> {
        0..self.transitions.states() as StateId
    }

    fn edges(&self) -> impl Iterator<Item = (StateId, Edge)> {
        self.ids().flat_map(|source| self.transitions.edges(source).map(move |edge| (source, edge)))
    }

    /// Each label set, written once.
    fn texts(&self, write: impl Fn(Vec<String>) -> String) -> Vec<String> {
        self.labels.iter().map(|labels| write(labels.iter().map(ToString::to_string).collect())).collect()
    }

    /// Rates are written as CADP reads them. The format has no escapes, so what would end a label is replaced.
    pub fn aut(&self, out: &mut dyn Write, shows_rates: bool) -> Result<()> {
        let texts = self.texts(|mut labels| {
            labels.sort();
            let text = if labels.is_empty() { self.tau.to_owned() } else { labels.join("|") };
            text.replace('"', "'").replace('\\', "/").replace(char::is_control, " ")
        });
        writeln!(out, "des (0, {}, {})", self.transitions.transitions(), self.transitions.states())?;
        for (source, Edge { labels, target, rate }) in self.edges() {
            let text = &texts[labels.0 as usize];
            match (shows_rates && self.transitions.has_rates(), labels) {
                (false, _) => writeln!(out, "({source}, \"{text}\", {target})")?,
                (true, LabelSet::TAU) => writeln!(out, "({source}, \"rate {rate}\", {target})")?,
                (true, _) => writeln!(out, "({source}, \"{text}; rate {rate}\", {target})")?,
            }
        }
        Ok(())
    }

    pub fn dot(&mut self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "digraph {} {{", quoted(self.name))?;
        writeln!(out, "  node [shape=box, style=rounded, fontname=Helvetica, fontsize=11];")?;
        writeln!(out, "  edge [fontname=Helvetica, fontsize=10];")?;
        for id in self.ids() {
            let (labels, details) = match self.states.describe(id)? {
                Description::Merged(size) => (Vec::new(), vec![counted(size, "state")]),
                Description::Concrete { labels, snapshot } => {
                    (labels, snapshot.values().map(|(name, value)| format!("{name} = {value:#}")).collect())
                }
            };
            let label = quoted(&[vec![id.to_string()], labels].concat().join("\n"));
            let initial = if id == 0 { ", style=\"rounded,filled\"" } else { "" };
            let last = if self.transitions.edges(id).len() == 0 { ", peripheries=2" } else { "" };
            writeln!(out, "  {id} [label={label}, tooltip={}{initial}{last}];", quoted(&details.join("\n")))?;
        }
        let texts = self.texts(|labels| if labels.is_empty() { self.tau.to_owned() } else { labels.join("\n") });
        for (source, Edge { labels, target, rate }) in self.edges() {
            let rate = if self.transitions.has_rates() { format!("\nrate {rate}") } else { String::new() };
            let label = quoted(&format!("{}{rate}", texts[labels.0 as usize]));
            let style = if labels == LabelSet::TAU { ", style=dashed" } else { "" };
            writeln!(out, "  {source} -> {target} [label={label}{style}];")?;
        }
        writeln!(out, "}}")
    }

    /// One state or transition a line.
    pub fn json(&mut self, out: &mut dyn Write) -> Result<()> {
        write!(out, "{{\"version\":{},\"model\":{},\"initial\":0,\"states\":[", json::VERSION, json!(self.name))?;
        for id in self.ids() {
            let mut state = json!({"id": id, "final": self.transitions.edges(id).len() == 0});
            match self.states.describe(id)? {
                Description::Merged(size) => state["merged"] = size.into(),
                Description::Concrete { labels, snapshot } => {
                    let values = snapshot.values().map(|(name, value)| (name, json::value(value)));
                    (state["labels"], state["values"]) = (labels.into(), values.collect::<Map<_, _>>().into());
                }
            }
            write!(out, "{}\n{state}", if id == 0 { "" } else { "," })?;
        }
        write!(out, "\n],\"transitions\":[")?;
        let texts = self.texts(|labels| json!(labels).to_string());
        for (position, (source, Edge { labels, target, rate })) in self.edges().enumerate() {
            let (comma, events) = (if position == 0 { "" } else { "," }, &texts[labels.0 as usize]);
            write!(out, "{comma}\n{{\"source\":{source},\"target\":{target},\"events\":{events}")?;
            if self.transitions.has_rates() {
                write!(out, ",\"rate\":{}", json!(rate))?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "\n]}}")
    }
}
