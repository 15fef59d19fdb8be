//! `abccheck export`.

use std::collections::HashMap;
use std::path::PathBuf;

use abccheck_lts::{Keep, StateId};

use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::load::Wanted;
use crate::terminal;
use crate::verify::whole_graph;

/// Write a model or its state space in another tool's language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abccheck export spec.abc --to aut -o spec.aut")]
pub(crate) struct Export {
    /// The model file
    model: PathBuf,
    /// The language to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// The label of a step that has none; CADP wants `i`
    #[arg(long, value_name = "NAME", default_value = "tau")]
    tau: String,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// The Aldebaran format of CADP and mCRL2
    Aut,
}

impl Export {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let Target::Aut = self.to;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        let keep = Keep { edges: true, labels: true, rates: false };
        let mut explorer =
            match shared.output.with_progress(&limits, "inputs", || whole_graph(&loaded, keep, &limits))? {
                Ok(explorer) => explorer,
                Err(limit) => {
                    terminal::say(&format!("Nothing was exported, because {limit} stopped the search.\n"));
                    return Ok(Exit::Unknown);
                }
            };
        let (graph, cursor) = explorer.parts();
        let mut texts = HashMap::new();
        shared.output.stream(|out| {
            writeln!(out, "des (0, {}, {})", graph.transitions(), graph.states())?;
            for source in 0..graph.states() as StateId {
                for edge in graph.edges(source) {
                    let text = texts.entry(graph.labels()[edge]).or_insert_with_key(|&set| {
                        let mut labels: Vec<String> = cursor.labels(set).iter().map(ToString::to_string).collect();
                        labels.sort();
                        if labels.is_empty() { self.tau.clone() } else { labels.join("|") }.replace('"', "'")
                    });
                    writeln!(out, "({source}, \"{text}\", {})", graph.targets()[edge])?;
                }
            }
            Ok(())
        })?;
        Ok(Exit::Success)
    }
}
