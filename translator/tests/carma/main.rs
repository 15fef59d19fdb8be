//! CARMA, through the model interface.

mod agreement;
mod diagnostics;
mod language;
mod mean_field;
mod random_models;
mod semantics;
mod time;

use abccheck_lts::{Model, Observable, Query, random_stream};
use abccheck_source::{Diagnostic, Diagnostics, Sources, limits};
use abccheck_translator::{Request, carma};

/// A model, or none, and its diagnostics, one a line with the text that each points at.
fn compile(text: &str, lint: bool) -> (Option<Box<dyn Model>>, String) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let request = Request { lint, ..Request::new(sources.add("test.carma", text)) };
    let model = on_a_worker(|| carma::load(&request, &mut sources, &mut diagnostics));
    (model, diagnostics.into_sorted().iter().map(|diagnostic| shown(diagnostic, text) + "\n").collect())
}

/// On a stack as large as the product's threads have.
fn on_a_worker<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let worker = std::thread::Builder::new().stack_size(limits::STACK_SIZE);
    std::thread::scope(|scope| worker.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn shown(diagnostic: &Diagnostic, text: &str) -> String {
    let mut sources = Sources::default();
    sources.add("test.carma", text);
    let place = diagnostic.span().map(|span| format!(" at `{:.60}`", sources.excerpt(span))).unwrap_or_default();
    let help = diagnostic.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
    format!("{:?}: {}{place}{help}", diagnostic.severity, diagnostic.message)
}

fn load(text: &str) -> Box<dyn Model> {
    let (model, diagnostics) = compile(text, false);
    model.unwrap_or_else(|| panic!("{diagnostics}\n{text}"))
}

fn measure(model: &dyn Model, name: &str) -> Observable {
    model.observable(Query::Measure { name, arguments: &[] }).unwrap()
}

/// Checks the means of measures at a time against their exact values, within 4.5 standard errors.
#[track_caller]
fn assert_means(text: &str, time: f64, wanted: &[(&str, f64)]) {
    const RUNS: u64 = 4000;
    let model = load(text);
    let (mut run, mut sums) = (model.run().unwrap(), vec![(0.0, 0.0); wanted.len()]);
    for k in 0..RUNS {
        run.restart(0, random_stream(1, k)).unwrap();
        run.advance(time, u64::MAX).unwrap();
        for ((name, _), sums) in wanted.iter().zip(&mut sums) {
            let value = run.observe(measure(&*model, name)).unwrap().number().unwrap();
            *sums = (sums.0 + value / RUNS as f64, sums.1 + value * value / RUNS as f64);
        }
    }
    for ((name, exact), (mean, square)) in wanted.iter().zip(sums) {
        let error = ((square - mean * mean).max(0.0) / RUNS as f64).sqrt();
        assert!((mean - exact).abs() <= 4.5 * error + 1e-9, "{name} is {mean} ± {error}, not {exact}");
    }
}
