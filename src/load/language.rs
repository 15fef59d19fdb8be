//! The modelling languages. A new one needs a line here and nothing else outside the front end and the translator.

use std::path::Path;

use abccheck_frontend::properties::Dialect;
use abccheck_lts::Model;
use abccheck_source::{Diagnostics, Sources};
use abccheck_translator::Request;
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    Abc,
    Carma,
    Paloma,
    Pepa,
}

type Translator = fn(&Request, &mut Sources, &mut Diagnostics) -> Option<Box<dyn Model>>;

const MEASURES: Dialect =
    Dialect { percent_comments: false, statements: &["measure", "param"], blocks: &[], has_instances: false };

impl Language {
    pub fn toolchain(self) -> (Dialect, Translator) {
        match self {
            Self::Abc => (abccheck_frontend::abc::DIALECT, abccheck_translator::abc::load),
            Self::Carma => (abccheck_frontend::carma::DIALECT, abccheck_translator::carma::load),
            Self::Paloma => (MEASURES, abccheck_translator::paloma::load),
            Self::Pepa => (Dialect { percent_comments: true, ..MEASURES }, abccheck_translator::pepa::load),
        }
    }

    /// By the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        Self::from_str(without_txt(path).extension()?.to_str()?, true).ok()
    }

    pub fn extension(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The file's name without the `.txt` that some editors add.
pub(super) fn without_txt(path: &Path) -> &Path {
    let is_txt = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
    Path::new(if is_txt { path.file_stem() } else { path.file_name() }.unwrap_or_default())
}
