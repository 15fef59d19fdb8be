//! `abccheck check`.

use std::path::PathBuf;

use abccheck_logic::Property;
use abccheck_lts::Limits;
use abccheck_source::Diagnostic;
use clap::{Arg, ArgAction, ArgMatches};

use super::page::PageOption;
use super::study::{self, Row};
use crate::cli::{Exit, Shared};
use crate::export::traces;
use crate::failure::Fallible;
use crate::load::{Choice, Loaded, Study, Wanted};
use crate::report::html::Page;
use crate::report::json;
use crate::report::text::{Detail, Report};
use crate::shard::DivisionOptions;
use crate::terminal::Format;
use crate::verify::{ProbabilityOptions, Results, SweepOptions, verify};

/// Check a model's properties (the default command)
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  abccheck spec.abc --prop F2a\n  abccheck check spec.abc --formula 'AF FINAL' --const n=4"
)]
pub(crate) struct Check {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    choices: Choices,
    /// Show every step and component of a long trace
    #[arg(long)]
    full_trace: bool,
    /// Draw a parameter study into this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    page: PageOption,
    #[command(flatten)]
    sweep: SweepOptions,
    #[command(flatten)]
    probability: ProbabilityOptions,
    #[command(flatten)]
    pub division: DivisionOptions,
}

impl Check {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let wanted = if self.choices.0.is_empty() { Wanted::All } else { Wanted::Only(&self.choices.0) };
        let seed = shared.resources.seed();
        let check = |loaded: &Loaded, limits: &Limits| {
            let is_sweep = loaded.properties.iter().all(|named| matches!(named.property, Property::Uctl(_)));
            let job = || verify(loaded, &self.sweep, &self.probability, seed, limits);
            shared.output.with_progress(limits, if is_sweep { "inputs" } else { "runs" }, job)
        };
        if let Some(study) = Study::of(&shared.model)? {
            let row = |loaded: &Loaded, limits: &Limits| Ok(Row::checked(&check(loaded, limits)?, loaded));
            return study::run(&study, &self.model, wanted, self.plot.as_deref(), &self.page, shared, row);
        }
        study::refuse_plot(self.plot.as_deref())?;
        let format = shared.output.format_among(&[Format::Text, Format::Json, Format::Itf, Format::Mermaid])?;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, wanted)?;
        self.page.check(shared, &loaded.sources)?;
        let results = check(&loaded, &limits);
        if let Err(failure) = &results
            && failure.trace.is_some()
        {
            self.page.write(|| Page::of_failure(&loaded.name, failure))?;
        }
        let results = results?;
        let exit =
            write(&results, &loaded, shared, format, if self.full_trace { Detail::Full } else { Detail::Usual })?;
        self.page.write(|| Page::of_results(&results, &loaded.sources, &shared.model))?;
        Ok(exit)
    }
}

/// Shows the warnings that checking added, and writes the results.
pub(super) fn write(
    results: &Results,
    loaded: &Loaded,
    shared: &Shared,
    format: Format,
    detail: Detail,
) -> Fallible<Exit> {
    let (output, sources) = (&shared.output, &loaded.sources);
    output.warn(&results.warnings[loaded.warnings.len()..], sources);
    let detail = if output.quiet { Detail::Verdicts } else { detail };
    match format {
        Format::Json => output.write_json(&json::results(results, sources))?,
        Format::Itf | Format::Mermaid => {
            if !traces::write(&json::results(results, sources), None, format, output)? {
                output.warn(&[Diagnostic::warning("no property has a trace, so nothing is written")], sources);
            }
        }
        _ => output
            .write(&Report { results, sources, options: &shared.model, palette: output.palette(), detail }.text())?,
    }
    Ok(results.exit())
}

/// `--prop` and `--formula` in the order given, which a derived parser would lose.
struct Choices(Vec<Choice>);

impl clap::Args for Choices {
    fn augment_args(command: clap::Command) -> clap::Command {
        let repeated = |name, value| Arg::new(name).long(name).value_name(value).action(ArgAction::Append);
        command
            .arg(repeated("prop", "NAME").help("Check this property of the model [default: all of them]"))
            .arg(repeated("formula", "TEXT").allow_hyphen_values(true).help("Check this formula"))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Choices {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name, choice: fn(String) -> Choice| {
            let values = matches.get_many::<String>(name).into_iter().flatten().cloned().map(choice);
            matches.indices_of(name).into_iter().flatten().zip(values)
        };
        let mut choices: Vec<_> = given("prop", Choice::Named).chain(given("formula", Choice::Formula)).collect();
        choices.sort_by_key(|(position, _)| *position);
        Ok(Self(choices.into_iter().map(|(_, choice)| choice).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|choices| *self = choices)
    }
}
