//! `abccheck test`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use abccheck_source::{Diagnostic, Sources};

use super::page::PageOption;
use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::load::{self, Loaded, Wanted};
use crate::report::html::Page;
use crate::report::suite::{self as suite_report, SuiteReport};
use crate::report::text::Detail;
use crate::report::{self, counted};
use crate::suite::{Suite, Tested, discover, test_name};
use crate::terminal::{self, Format, Palette};
use crate::verify::{ProbabilityOptions, Results, SweepOptions, verify};

/// Check every model under some paths against its expected verdicts
#[derive(clap::Args)]
#[command(after_help = "The limits apply to each model in turn.\n\n\
    Examples:\n  abccheck test models\n  abccheck test models --filter marriage/classical.abc::F2\n  \
    abccheck test models --timeout 300 --github --format junit -o results.xml")]
pub(crate) struct Test {
    /// Model files, and folders to search for them
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Run only the tests whose name, MODEL::PROPERTY, contains this text or that of another --filter
    #[arg(long = "filter", value_name = "TEXT")]
    filters: Vec<String>,
    /// Also write annotations for GitHub Actions, to standard error
    #[arg(long)]
    github: bool,
    #[command(flatten)]
    page: PageOption,
    #[command(flatten)]
    sweep: SweepOptions,
    #[command(flatten)]
    probability: ProbabilityOptions,
}

impl Test {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let output = &shared.output;
        let format = output.format_among(&[Format::Text, Format::Json, Format::Junit])?;
        let found = discover(&self.paths);
        let files = |(path, _): &(PathBuf, _)| {
            load::property_files_among(&shared.model.sources, path, &shared.model.property_files)
                .into_iter()
                .chain([path.clone()])
        };
        output.check_target_among(found.iter().flat_map(files))?;
        self.page.check_among(shared, found.iter().flat_map(files))?;

        let detail = if output.quiet { Detail::Verdicts } else { Detail::Usual };
        let report = SuiteReport { options: &shared.model, palette: output.palette(), detail };
        // The table grows as the models finish. Where the results are something else, it is the progress report.
        let is_live = format == Format::Text && output.is_standard_output();
        let live = if is_live { report } else { SuiteReport { palette: Palette::of_stderr(), ..report } };
        let show = |text: &str| {
            if !is_live && !output.quiet {
                terminal::say(text);
            }
            if is_live { output.write(text) } else { Ok(()) }
        };

        let (mut suite, seed) = (Suite::default(), shared.resources.seed());
        for (path, error) in found {
            let start = Instant::now();
            let outcome = match error {
                Some(error) => Some(Err(error.into())),
                None => self.check(&path, shared, seed, &mut suite.filtered_out).transpose(),
            };
            let Some(outcome) = outcome else { continue };
            let tested = Tested { name: path.display().to_string(), elapsed: start.elapsed(), outcome };
            match &tested.outcome {
                Ok((results, sources)) => output.warn(&results.warnings, sources),
                Err(failure) => terminal::say(&report::failure(failure, Palette::of_stderr())),
            }
            show(&live.rows(&tested))?;
            if self.github {
                terminal::say(&live.annotations(&tested));
            }
            suite.models.push(tested);
        }
        if suite.models.is_empty() {
            let tests = counted(suite.filtered_out as u64, "test");
            let error = Diagnostic::error(format!("the filter matches none of the {tests}"));
            return Err(error.help("a test's name is its model's path, `::` and its property's name").into());
        }
        show(&live.ending(&suite))?;
        match format {
            Format::Json => output.write_json(&suite_report::json(&suite))?,
            Format::Junit => output.stream(|out| report.junit(&suite, out))?,
            _ if is_live => {}
            _ => {
                let rows: String = suite.models.iter().map(|model| report.rows(model)).collect();
                output.write(&(rows + &report.ending(&suite)))?;
            }
        }
        self.page.write(|| Page::of_suite(&suite, &shared.model))?;
        Ok(suite.exit())
    }

    /// Nothing, if the filter leaves none of the model's properties.
    fn check(
        &self,
        path: &Path,
        shared: &Shared,
        seed: u64,
        filtered_out: &mut usize,
    ) -> Fallible<Option<(Results, Sources)>> {
        let limits = shared.resources.limits();
        let mut loaded = load::load(path, &shared.model, Wanted::All)?;
        shared.output.check_target(&loaded.sources)?;
        *filtered_out += self.filter(&mut loaded);
        let results = match loaded.properties.is_empty() {
            true if !self.filters.is_empty() => return Ok(None),
            // Exploring would test nothing, and need not end.
            true => Results::new(&loaded),
            false => shared
                .output
                .with_progress(&limits, "inputs", || verify(&loaded, &self.sweep, &self.probability, seed, &limits))?,
        };
        Ok(Some((results, loaded.sources)))
    }

    /// Drops the properties that no filter matches, and says how many those were.
    fn filter(&self, Loaded { name, properties, .. }: &mut Loaded) -> usize {
        let before = properties.len();
        properties.retain(|property| {
            let name = test_name(name, &property.name);
            self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
        });
        before - properties.len()
    }
}
