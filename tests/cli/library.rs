//! The library, beside the binary.

use abccheck::{Language, Loader, Model, Options, Simulation, Verdict};

use crate::session::Session;

const COUNTERS: &str = include_str!("shards/counters.abc");

#[test]
fn the_library_reports_what_the_command_does() {
    let session = Session::with("model.abc", COUNTERS);
    let model = Loader::text(Language::Abc, COUNTERS).constant("top", 2).load().unwrap();
    let report = model.check(&Options::new().count_failures(true)).unwrap();
    let command = "model.abc --const top=2 --count-failures";
    assert_eq!(report.to_string(), session.run(command).stdout);
    assert_eq!(report.json(), session.json(command).to_string());
    assert_eq!(report.answers[2].failing_inputs, Some(3));

    let (name, value) = &report.answers[2].input[0];
    let pinned = Loader::text(Language::Abc, COUNTERS).input(name, value).load().unwrap();
    let alone = pinned.check_property("Early", &Options::new()).unwrap();
    assert_eq!((alone.answers[0].verdict, alone.counts.unwrap().inputs), (Some(Verdict::Fails), 1));
}

#[test]
fn a_simulation_is_the_command_s_and_outlives_its_files() {
    let session = Session::with("m.props", "measure twice = 2 * down;");
    session.run("new m.carma");
    let rows = session.json("simulate m.carma --time 9 --samples 3 --runs 20 --seed 6 --measure twice")["rows"].take();
    let model = Loader::file(session.path("m.carma")).load().unwrap();
    drop(session);
    let simulation = Simulation::until(9.0).samples(3).measure("twice");
    let series = model.simulate(&simulation, &Options::new().runs(20).seed(6)).unwrap();
    let means: Vec<_> = series.curves[0].points.iter().map(|point| point.mean).collect();
    assert_eq!(means, rows.as_array().unwrap().iter().map(|row| row["mean"].as_f64()).collect::<Vec<_>>());
}

#[test]
fn errors_say_what_and_where() {
    let model = Loader::text(Language::Abc, COUNTERS).load().unwrap();
    let options = Options::new;
    let errors = [
        Loader::file("absent.abc").load().unwrap_err(),
        Loader::text(Language::Abc, "").load().unwrap_err(),
        Loader::text(Language::Abc, COUNTERS).constant("tip", 2).load().unwrap_err(),
        model.check_property("Erly", &options()).unwrap_err(),
        model.check_formula("AG 1 / (2 - A.n) >= 0", &options()).unwrap_err(),
        model.check(&options().confidence(f64::NAN)).unwrap_err(),
        model.check(&options().runs(0)).unwrap_err(),
        model.simulate(&Simulation::until(f64::INFINITY), &options()).unwrap_err(),
        model.simulate(&Simulation::until(1.0).samples(usize::MAX), &options()).unwrap_err(),
    ];
    assert_eq!(errors[4].trace().unwrap().steps.len(), 2);
    let boxed = errors.map(Box::<dyn std::error::Error + Send + Sync>::from);
    insta::assert_snapshot!(boxed.map(|error| error.to_string()).join("\n"));
}

#[test]
fn deep_nesting_is_safe_on_a_small_stack() {
    let depth = abccheck_source::limits::BRACKET_NESTING - 10;
    let property = format!("property Deep = {}true{};", "AG (".repeat(depth), ")".repeat(depth));
    let check = move || {
        let model: Model = Loader::text(Language::Abc, COUNTERS.to_owned() + &property).input("k", 0).load().unwrap();
        model.check_property("Deep", &Options::new()).unwrap().answers[0].verdict
    };
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(check).unwrap();
    assert_eq!(thread.join().unwrap(), Some(Verdict::Holds));
}
