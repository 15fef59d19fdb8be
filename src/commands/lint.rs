//! `abccheck lint`.

use std::path::PathBuf;

use abccheck_source::Severity;
use serde_json::json;

use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::report::{self, counted};
use crate::terminal::{self, Format, Palette};

/// Report the errors and warnings in models and their properties, without running them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abccheck lint models/*.abc")]
pub(crate) struct Lint {
    /// The model files
    #[arg(required = true)]
    models: Vec<PathBuf>,
}

impl Lint {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let format = shared.output.format_among(&[Format::Text, Format::Json])?;
        let (mut text, mut models, mut exit) = (String::new(), Vec::new(), Exit::Success);
        for path in &self.models {
            let (mut found, sources) = crate::load::lint(path, &shared.model);
            shared.output.check_target(&sources)?;
            let errors = found.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
            exit = exit.max(if errors > 0 { Exit::BadInput } else { Exit::Success });
            let counts =
                [(errors, "error"), (found.len() - errors, "warning")].map(|(count, noun)| counted(count as u64, noun));
            text += &format!("{}: {}\n", path.display(), counts.join(", "));
            let diagnostics: Vec<_> =
                found.iter().map(|diagnostic| report::json::diagnostic(diagnostic, &sources)).collect();
            models.push(json!({"model": path.display().to_string(), "diagnostics": diagnostics}));
            found.retain(|diagnostic| diagnostic.severity == Severity::Error || !shared.output.quiet);
            terminal::say(&report::diagnostics(&found, &sources, Palette::of_stderr()));
        }
        match format {
            Format::Json => shared.output.write_json(&json!({"version": report::json::VERSION, "models": models}))?,
            _ => shared.output.write(&text)?,
        }
        Ok(exit)
    }
}
