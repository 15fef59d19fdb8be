//! From files to a compiled model and its properties.

pub(crate) mod experiments;
mod language;
mod measures;
mod properties;
mod study;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use abccheck_frontend::properties::{split_model, split_property_file};
use abccheck_logic::Abbreviation;
use abccheck_lts::Model;
use abccheck_source::{Diagnostic, Diagnostics, Fault, Sources};
use abccheck_translator::{Request, Setting};

use crate::failure::{Failure, Fallible};
use crate::shard::Share;
pub(crate) use language::Language;
pub(crate) use measures::{Measures, argument};
pub(crate) use properties::{Choice, NamedProperty, Wanted};
pub(crate) use study::Study;

/// How a model is read.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Model")]
pub(crate) struct ModelOptions {
    /// The model's language, if its extension does not tell
    #[arg(long = "lang", global = true, value_name = "LANGUAGE", ignore_case = true)]
    pub language: Option<Language>,
    /// Read this property file too
    #[arg(long = "props", global = true, value_name = "FILE")]
    pub property_files: Vec<PathBuf>,
    /// Override a constant, a parameter or a rate; FROM:STEP:TO or A,B,C gives a row for each value
    #[arg(long = "const", global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    pub constants: Vec<(String, String)>,
    /// Pin an input to one value
    #[arg(long = "input", global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    pub inputs: Vec<(String, String)>,
    /// Which system of a CARMA file to use
    #[arg(long, global = true, value_name = "NAME")]
    pub system: Option<String>,
    /// Make the receptions of an AbC broadcast a second step, as UMC does
    #[arg(long, global = true)]
    pub split_steps: bool,
    /// What loading starts from: nothing, or a bundle of files that stands in for the disk.
    #[arg(skip)]
    pub sources: Sources,
    #[arg(skip)]
    pub share: Share,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

#[derive(Clone)]
pub(crate) struct Loaded {
    /// The path as the user gave it.
    pub name: String,
    pub model: Arc<dyn Model>,
    pub sources: Sources,
    /// Those that were wanted, in the order asked for.
    pub properties: Vec<NamedProperty>,
    pub abbreviations: Vec<Abbreviation>,
    pub warnings: Vec<Diagnostic>,
    /// The part of the work on it that falls to this process.
    pub share: Share,
}

impl Loaded {
    /// An error in this model, ready to show.
    pub fn failure(&self, fault: impl Into<Fault>) -> Failure {
        Failure::located(*fault.into(), &self.sources)
    }
}

pub(crate) fn load(path: &Path, options: &ModelOptions, wanted: Wanted<'_>) -> Fallible<Loaded> {
    let mut reader = Reader::new(path, options, options.sources.clone());
    let read = reader.read(wanted, false);
    options.share.note_files(&reader.sources);
    match read.filter(|_| !reader.diagnostics.has_errors()) {
        Some((model, properties)) => Ok(Loaded {
            name: path.display().to_string(),
            model,
            sources: reader.sources,
            properties,
            abbreviations: reader.abbreviations,
            warnings: reader.diagnostics.into_sorted(),
            share: options.share.clone(),
        }),
        None => Err(Failure {
            diagnostics: reader.diagnostics.into_sorted(),
            sources: reader.sources,
            ..Failure::default()
        }),
    }
}

/// Everything that can be said about a model and its properties without running it.
pub(crate) fn lint(path: &Path, options: &ModelOptions) -> (Vec<Diagnostic>, Sources) {
    let mut reader = Reader::new(path, options, Sources::default());
    if let Some((model, _)) = reader.read(Wanted::All, true)
        && !model.is_stochastic()
    {
        reader.diagnostics.keep(model.cursor().and_then(|mut cursor| cursor.start(0)));
    }
    (reader.diagnostics.into_sorted(), reader.sources)
}

struct Reader<'a> {
    path: &'a Path,
    options: &'a ModelOptions,
    sources: Sources,
    diagnostics: Diagnostics,
    abbreviations: Vec<Abbreviation>,
}

impl<'a> Reader<'a> {
    fn new(path: &'a Path, options: &'a ModelOptions, sources: Sources) -> Self {
        Self { path, options, sources, diagnostics: Diagnostics::default(), abbreviations: Vec::new() }
    }

    fn read(&mut self, wanted: Wanted<'_>, lint: bool) -> Option<(Arc<dyn Model>, Vec<NamedProperty>)> {
        let Self { path, options, sources, diagnostics, abbreviations } = self;
        let source = diagnostics.keep(sources.read(path))?;
        let language = options.language.or_else(|| Language::of(path)).ok_or_else(|| {
            let error = Diagnostic::error(format!("the language of {} is not known", path.display()));
            error.help("end its name in .abc, .carma, .paloma or .pepa, or give --lang").into()
        });
        let (dialect, translate) = diagnostics.keep(language)?.toolchain();
        let (mut declared, model) = split_model(&source, dialect, diagnostics);
        let (mut declarations, mut abbreviated) = (Vec::new(), Vec::new());
        for file in property_files_among(sources, path, &options.property_files) {
            let text = diagnostics.keep(sources.read(&file))?;
            if text.text().trim().is_empty() {
                let severity =
                    if options.property_files.contains(&file) { Diagnostic::error } else { Diagnostic::warning };
                diagnostics.push(severity(format!("{} is empty", file.display())));
            }
            let file = split_property_file(&text, dialect, diagnostics);
            declared.extend(file.properties);
            abbreviated.extend(file.abbreviations);
            declarations.push(file.declarations);
        }
        let mut settings = |flag: &str, given: &[(String, String)]| {
            let setting = |(name, value): &(String, String)| Setting {
                name: name.clone(),
                value: sources.add(&format!("{flag} {name}"), value),
            };
            given.iter().map(setting).collect::<Vec<_>>()
        };
        let is_abbreviation =
            |given: &Setting| abbreviated.iter().any(|text| text.is_constant && text.name.0 == given.name);
        let (overrides, constants): (Vec<_>, _) =
            settings("--const", &options.constants).into_iter().partition(is_abbreviation);
        let request = Request {
            declarations,
            folder: path.parent().unwrap_or(path).to_owned(),
            constants,
            inputs: settings("--input", &options.inputs),
            system: options.system.clone(),
            split_steps: options.split_steps,
            lint,
            ..Request::new(model)
        };
        // The translator would take an error about a property for one of its own, and stop early.
        let mut own = Diagnostics::default();
        let model = translate(&request, sources, &mut own);
        own.into_sorted().into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
        let model: Arc<dyn Model> = model?.into();
        *abbreviations = properties::abbreviations(abbreviated, &overrides, &*model, sources, diagnostics);
        let properties = properties::compile(declared, abbreviations, wanted, &*model, sources, diagnostics);
        Some((model, properties))
    }
}

/// `NAME.props` beside the model, if there is one, and then those given, each once.
pub(crate) fn property_files_among(sources: &Sources, model: &Path, given: &[PathBuf]) -> Vec<PathBuf> {
    let stem = model.with_file_name(language::without_txt(model));
    let mut beside = ["props", "PROPS", "Props", "props.txt", "PROPS.TXT"]
        .into_iter()
        .map(|extension| stem.with_extension(extension));
    let beside = beside.find(|file| sources.bundles(file).unwrap_or_else(|| file.is_file()));
    // A bundle has a file that was named twice under its first name only.
    let given = given.iter().filter(|file| sources.bundles(file) != Some(false));
    let mut files: Vec<PathBuf> = beside.into_iter().chain(given.cloned()).collect();
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    files
}
