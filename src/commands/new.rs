//! `abccheck new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use abccheck_source::Diagnostic;

use crate::cli::{Exit, Shared};
use crate::failure::{Failure, Fallible};
use crate::load::Language;
use crate::report::path_word;
use crate::terminal;

/// Write a small model with properties, to start from
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  abccheck new robots\n  abccheck new workshop.carma\n  abccheck new news --lang paloma"
)]
pub(crate) struct New {
    /// The file to make; its language is that of its extension or of --lang, and otherwise AbC
    name: PathBuf,
}

impl New {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let (path, language) = self.target(shared.model.language)?;
        let name = path.display();
        let cannot = |cause| Failure::new(format!("cannot write {name}: {cause}"));
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(cannot)?;
        let mut file = File::create_new(&path).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => Diagnostic::error(format!("{name} already exists, and is left as it is"))
                .help("choose another name")
                .into(),
            _ => cannot(cause),
        })?;
        file.write_all(starter(language).as_bytes())
            .inspect_err(|_| drop(std::fs::remove_file(&path)))
            .map_err(cannot)?;
        if !shared.output.quiet {
            terminal::say(&format!("Wrote {name}. Check it with\n  abccheck {}\n", path_word(&name.to_string())));
        }
        Ok(Exit::Success)
    }

    fn target(&self, asked: Option<Language>) -> Fallible<(PathBuf, Language)> {
        let name = self.name.display();
        if self.name.file_name().is_none() || name.to_string().ends_with(std::path::is_separator) {
            return Err(Failure::new(format!("`{name}` is not the name of a file")));
        }
        match (Language::of(&self.name), asked) {
            (Some(named), Some(asked)) if named != asked => {
                Err(Failure::new(format!("the extension of {name} is not that of --lang {}", asked.extension())))
            }
            (Some(named), _) => Ok((self.name.clone(), named)),
            (None, _) => {
                let language = asked.unwrap_or(Language::Abc);
                Ok((self.name.with_added_extension(language.extension()), language))
            }
        }
    }
}

fn starter(language: Language) -> &'static str {
    match language {
        Language::Abc => include_str!("starters/starter.abc"),
        Language::Carma => include_str!("starters/starter.carma"),
        Language::Paloma => include_str!("starters/starter.paloma"),
        Language::Pepa => include_str!("starters/starter.pepa"),
    }
}
