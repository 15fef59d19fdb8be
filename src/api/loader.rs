//! Reads a model from a file or a text.

use std::fmt::Display;
use std::path::PathBuf;

use abccheck_source::Sources;

use super::{Error, Model, Options};
use crate::load::{self, ModelOptions, Wanted};
use crate::report::one_line;

/// A modelling language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// AbC, the calculus of attribute-based communication.
    Abc,
    /// CARMA, for collective adaptive resource-sharing Markovian agents.
    Carma,
    /// PALOMA, the process algebra of located Markovian agents.
    Paloma,
    /// PEPA, the performance evaluation process algebra.
    Pepa,
}

impl Language {
    fn internal(self) -> load::Language {
        match self {
            Self::Abc => load::Language::Abc,
            Self::Carma => load::Language::Carma,
            Self::Paloma => load::Language::Paloma,
            Self::Pepa => load::Language::Pepa,
        }
    }
}

/// Where a [`Model`] comes from, and the constants and inputs to give it.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("robots.abc");
/// # std::fs::write(&path, include_str!("../commands/starters/starter.abc")).unwrap();
/// // The file is what `abccheck new robots` writes.
/// let model = abccheck::Loader::file(path).constant("robots", 4).input("place[1]", 2).load()?;
/// assert_eq!(model.properties(), ["Ends", "OnlyNearRobotsHelp", "HelpComes"]);
/// assert_eq!(model.explore(&abccheck::Options::new())?.inputs, 8);
/// # Ok::<(), abccheck::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    path: PathBuf,
    options: ModelOptions,
}

impl Loader {
    /// A model file. Its extension gives the language, and `NAME.props` beside it is read too.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), options: ModelOptions::default() }
    }

    /// A model's text, which may declare properties. Messages call it `model.abc`, `model.carma` and so on.
    ///
    /// Nothing is read from the disk, so the text cannot name a DIMACS file.
    pub fn text(language: Language, text: impl Into<String>) -> Self {
        let name = format!("model.{}", language.internal().extension());
        let mut loader = Self::file(&name);
        loader.options.sources = Sources::bundled([(name, text.into())]);
        loader
    }

    /// The language of a file whose extension does not tell.
    pub fn language(mut self, language: Language) -> Self {
        self.options.language = Some(language.internal());
        self
    }

    /// Overrides a constant, a parameter or a rate. The value is written as in the model's language.
    pub fn constant(mut self, name: &str, value: impl Display) -> Self {
        self.options.constants.push((name.into(), value.to_string()));
        self
    }

    /// Pins an input, such as `wish[1]`, to one value, such as `"[4, 5, 6]"`.
    pub fn input(mut self, name: &str, value: impl Display) -> Self {
        self.options.inputs.push((name.into(), value.to_string()));
        self
    }

    /// Chooses among the systems of a CARMA file.
    pub fn system(mut self, name: &str) -> Self {
        self.options.system = Some(name.into());
        self
    }

    /// Reads the model and its properties.
    ///
    /// # Errors
    ///
    /// A file that cannot be read, the mistakes in it, or a constant or an input that the model does not have.
    pub fn load(self) -> Result<Model, Error> {
        let mut model = Model { path: self.path, options: self.options, properties: Vec::new(), warnings: Vec::new() };
        (model.properties, model.warnings, model.options.sources) =
            model.with_loaded(Wanted::All, &Options::new().threads(1), |loaded| {
                Ok((
                    loaded.properties.iter().map(|property| property.name.clone()).collect(),
                    loaded.warnings.iter().map(|warning| one_line(warning, &loaded.sources)).collect(),
                    Sources::bundled(loaded.sources.files_read()),
                ))
            })?;
        Ok(model)
    }
}
