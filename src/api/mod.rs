//! The library's interface. Every public item is a promise, so none shows a type of the other crates.

mod error;
mod loader;
mod options;
mod report;
mod simulation;

use std::path::PathBuf;

use crate::failure::Fallible;
use crate::load::{self, Choice, Loaded, ModelOptions, Wanted};
use crate::verify::verify;
pub use error::{Error, Location};
pub use loader::{Language, Loader};
pub use options::Options;
pub use report::{Answer, Counts, Report, Trace, Verdict};
pub use simulation::{Curve, Point, Series, Simulation};

/// A model and its properties, which a [`Loader`] has found free of errors.
///
/// It holds the text of its files, so later changes to them do not affect it. Threads may share it.
#[derive(Clone)]
pub struct Model {
    path: PathBuf,
    options: ModelOptions,
    properties: Vec<String>,
    warnings: Vec<String>,
}

impl Model {
    /// The names of the declared properties.
    pub fn properties(&self) -> &[String] {
        &self.properties
    }

    /// What loading warned of, each as `file:line:column: message`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Checks all the declared properties, on every input.
    ///
    /// ```
    /// use abccheck::{Language, Loader, Options, Verdict};
    ///
    /// let text = "Up = (fail, 1.0).Down; Down = (mend, 9.0).Up; Up
    ///             property Recovers = AG EF |Up| = 1;
    ///             property Availability = S=? [ |Up| = 1 ];";
    /// let report = Loader::text(Language::Pepa, text).load()?.check(&Options::new())?;
    /// assert_eq!(report.answers[0].verdict, Some(Verdict::Holds));
    /// assert!((report.answers[1].value.unwrap() - 0.9).abs() < 1e-8);
    /// # Ok::<(), abccheck::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A model error, such as a division by zero in a reachable state, or an option out of its range. A limit is no
    /// error: it leaves verdicts [`Verdict::Unknown`].
    pub fn check(&self, options: &Options) -> Result<Report, Error> {
        self.answer(Wanted::All, options)
    }

    /// Checks one declared property. The report has one answer.
    ///
    /// # Errors
    ///
    /// Those of [`Self::check`], and a name that is not among [`Self::properties`].
    pub fn check_property(&self, name: &str, options: &Options) -> Result<Report, Error> {
        self.answer(Wanted::Only(&[Choice::Named(name.into())]), options)
    }

    /// Checks a UCTL or probabilistic formula. The report has one answer.
    ///
    /// # Errors
    ///
    /// Those of [`Self::check`], and a formula that does not parse or that names something the model lacks.
    pub fn check_formula(&self, formula: &str, options: &Options) -> Result<Report, Error> {
        self.answer(Wanted::Only(&[Choice::Formula(formula.into())]), options)
    }

    /// Counts states, transitions and final states.
    ///
    /// ```
    /// use abccheck::{Language, Loader, Options};
    ///
    /// let text = "n = 1; Up = (fail, 1.0).Down; Down = (mend, 9.0).Up; Up[n]";
    /// let model = Loader::text(Language::Pepa, text).constant("n", 99).load()?;
    /// assert_eq!(model.explore(&Options::new())?.states, 100);
    /// assert!(!model.explore(&Options::new().max_states(10))?.complete);
    /// # Ok::<(), abccheck::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::check`], and a model whose states cannot be listed, such as one that draws real numbers.
    pub fn explore(&self, options: &Options) -> Result<Counts, Error> {
        Ok(self.answer(Wanted::NONE, options)?.counts.unwrap_or_default())
    }

    fn answer(&self, wanted: Wanted<'_>, options: &Options) -> Result<Report, Error> {
        self.with_loaded(wanted, options, |loaded| {
            let (seed, limits) = (options.resources.seed(), options.limits());
            let results = verify(loaded, &options.sweep, &options.probability()?, seed, &limits)?;
            Ok(Report::new(&results, loaded, &self.options, seed))
        })
    }

    /// The compiled model lives only on the threads whose stacks are large enough to build and drop it.
    fn with_loaded<T: Send>(
        &self,
        wanted: Wanted<'_>,
        options: &Options,
        job: impl FnOnce(&Loaded) -> Fallible<T> + Send,
    ) -> Result<T, Error> {
        let job = || load::load(&self.path, &self.options, wanted).and_then(|loaded| job(&loaded)).map_err(Error::new);
        options.resources.with_threads(|| Ok(job())).map_err(Error::new)?
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("path", &self.path).field("properties", &self.properties).finish_non_exhaustive()
    }
}
