//! What a language's translator is asked to compile.

use std::path::PathBuf;

use abccheck_source::Source;

/// A `NAME=VALUE` from the command line. The value is in the model's language.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    pub value: Source,
}

#[derive(Clone, Debug)]
pub struct Request {
    /// The model, with any `property` declarations blanked out.
    pub model: Source,
    /// The property files, with all but their declarations in the model's language blanked out.
    pub declarations: Vec<Source>,
    /// What the files that the model names are relative to.
    pub folder: PathBuf,
    /// Overridden constants, parameters and rates. A name that the model lacks is an error.
    pub constants: Vec<Setting>,
    /// Pinned inputs.
    pub inputs: Vec<Setting>,
    /// Which of a file's systems is meant.
    pub system: Option<String>,
    pub split_steps: bool,
    /// Only diagnostics are wanted: check every system, give the warnings that a run leaves out, and need not give a
    /// model when there are several.
    pub lint: bool,
}

impl Request {
    pub fn new(model: Source) -> Self {
        Self {
            model,
            declarations: Vec::new(),
            folder: PathBuf::new(),
            constants: Vec::new(),
            inputs: Vec::new(),
            system: None,
            split_steps: false,
            lint: false,
        }
    }
}
