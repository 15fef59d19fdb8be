//! `abccheck export`.

use std::path::PathBuf;

use abccheck_lts::{Equivalence, Keep, Limit, Transitions, Translation, minimise};
use abccheck_source::Diagnostic;

use crate::cli::{Exit, Shared};
use crate::export::{Alphabet, Filter, Space, States, traces};
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, Wanted};
use crate::terminal::{self, Format};
use crate::verify::whole_graph;

/// Write a model, its state space or a saved trace in another tool's language
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  abccheck export spec.abc --to aut -o spec.aut\n  \
    abccheck export spec.abc --to dot --keep 'send(C1)' --minimise branching\n  \
    abccheck export results.json --to mermaid --prop F4")]
pub(crate) struct Export {
    /// The model file; for a trace, the results that `check --format json` wrote
    model: PathBuf,
    /// The language to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// With dot, draw each component's machine in place of the state space
    #[arg(long)]
    machine: bool,
    /// Merge the states that are bisimilar
    #[arg(long, alias = "minimize", value_name = "KIND", ignore_case = true)]
    minimise: Option<Bisimilarity>,
    #[command(flatten)]
    filter: Filter,
    /// The label of a step that has none; CADP wants `i`
    #[arg(long, value_name = "NAME", default_value = "tau")]
    tau: String,
    /// With aut, add each step's rate to its label, as CADP reads it
    #[arg(long)]
    rates: bool,
    /// With itf or mermaid, the property whose trace to write [default: the first that has one]
    #[arg(long, value_name = "NAME")]
    prop: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// The state space in the Aldebaran format of CADP and mCRL2
    Aut,
    /// The state space for Graphviz
    Dot,
    /// The state space, with each state's values
    Json,
    /// An AbC model as a UMC class
    Umc,
    /// A Markov chain in the language of PRISM and Storm
    Prism,
    /// A trace in the Informal Trace Format of Apalache and Quint
    Itf,
    /// A trace as a Mermaid sequence diagram
    Mermaid,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Bisimilarity {
    /// Every step counts, and so do rates
    Strong,
    /// A silent step counts only if it rules something out
    Branching,
}

impl Export {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        self.check_options()?;
        let open = || super::open(&self.model, shared, Wanted::NONE);
        match self.to {
            Target::Dot if self.machine => {
                translate(&open()?, Translation::MachineDot, "this model's components cannot be drawn", shared)
            }
            Target::Aut | Target::Dot | Target::Json => self.state_space(open()?, shared),
            Target::Umc => translate(&open()?, Translation::Umc, "only AbC models have a UMC form", shared),
            Target::Prism => super::prism::export(&open()?, shared),
            Target::Itf => self.saved_trace(Format::Itf, shared),
            Target::Mermaid => self.saved_trace(Format::Mermaid, shared),
        }
    }

    fn check_options(&self) -> Fallible<()> {
        let is_space = matches!(self.to, Target::Aut | Target::Dot | Target::Json) && !self.machine;
        Err(Failure::new(if self.machine && self.to != Target::Dot {
            "--machine goes with --to dot"
        } else if !is_space && (self.minimise.is_some() || !self.filter.is_empty()) {
            "--minimise, --hide and --keep are for a state space: --to aut, dot or json"
        } else if self.rates && self.to != Target::Aut {
            "--rates goes with --to aut; the other formats always have the rates"
        } else if self.prop.is_some() && !matches!(self.to, Target::Itf | Target::Mermaid) {
            "--prop is for a trace: --to itf or mermaid"
        } else {
            return Ok(());
        }))
    }

    fn state_space(&self, mut loaded: Loaded, shared: &Shared) -> Fallible<Exit> {
        let (limits, output) = (shared.resources.limits(), &shared.output);
        let patterns = self.filter.compile(&mut loaded)?;
        let keep = Keep { edges: true, labels: true, rates: loaded.model.is_stochastic() };
        let (graph, mut cursor) =
            match output.with_progress(&limits, "inputs", || whole_graph(&loaded, keep, &limits))? {
                Ok(explorer) => explorer.into_parts(),
                Err(limit) => return Ok(stopped(limit, "search")),
            };
        let alphabet = Alphabet::new(&graph, &mut *cursor, &patterns, &loaded)?;
        output.warn(&alphabet.warnings, &loaded.sources);
        let mut transitions = Transitions::of(&graph).relabelled(&alphabet.renamed);
        let mut states = States::concrete(&graph, cursor, &*loaded.model);
        if let Some(kind) = self.minimise {
            let kind = if let Bisimilarity::Strong = kind { Equivalence::Strong } else { Equivalence::Branching };
            if keep.rates && kind == Equivalence::Branching {
                let warning = Diagnostic::warning("branching bisimilarity ignores time, so the rates are left out");
                output.warn(&[warning.help("`--minimise strong` keeps them")], &loaded.sources);
            }
            match minimise(&transitions, kind, &limits) {
                Ok(quotient) => (states, transitions) = (States::merged(&quotient), quotient.transitions),
                Err(limit) => return Ok(stopped(limit, "minimisation")),
            }
        }
        let mut space = Space { name: &loaded.name, transitions, states, labels: &alphabet.sets, tau: &self.tau };
        let written = output.stream(|out| match self.to {
            Target::Aut => space.aut(out, self.rates),
            Target::Dot => space.dot(out),
            _ => space.json(out),
        });
        space.states.fault().map_or(written, |fault| Err(loaded.failure(fault)))?;
        Ok(Exit::Success)
    }

    fn saved_trace(&self, format: Format, shared: &Shared) -> Fallible<Exit> {
        let results = traces::read(&self.model, format, &shared.output)?;
        traces::write(&results, self.prop.as_deref(), format, &shared.output)?
            .then_some(Exit::Success)
            .ok_or_else(|| Failure::new(format!("{} has no trace to export", self.model.display())))
    }
}

fn translate(loaded: &Loaded, to: Translation, refusal: &str, shared: &Shared) -> Fallible<Exit> {
    let text = loaded.model.translate(to, &loaded.sources).map_err(|fault| loaded.failure(fault))?;
    let text = text.ok_or_else(|| Diagnostic::error(refusal).help("`--to aut`, `dot` and `json` write its states"))?;
    shared.output.write(&text)?;
    Ok(Exit::Success)
}

fn stopped(limit: Limit, work: &str) -> Exit {
    terminal::say(&format!("Nothing was exported, because {limit} stopped the {work}.\n"));
    Exit::Unknown
}
