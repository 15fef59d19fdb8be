//! `--report`. How the page behaves in a browser is tested in tests/outside/test_report.py.

use insta::assert_snapshot;

use crate::exports::fixtures;
use crate::session::Session;

/// The page's content. Asking for it must change nothing else.
fn page(session: &Session, command: &str) -> String {
    let (plain, said) = (session.run(command), session.run(&format!("{command} --report r.html")));
    assert_eq!((plain.stdout, plain.exit), (said.stdout, said.exit), "{}", said.stderr);
    let html = std::fs::read_to_string(session.path("r.html")).unwrap();
    std::fs::remove_file(session.path("r.html")).unwrap();
    html.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0.to_owned()
}

#[test]
fn verdicts_and_a_loop_whose_text_stays_text() {
    let page = page(&fixtures(), "check hostile.abc --prop Ends --formula 'AG <send(Top)> true'");
    assert!(!page.contains("<img"));
    assert_snapshot!(page);
}

#[test]
fn a_model_error_comes_with_its_trace() {
    let model = "component T attributes: n behaviour: let { P := (2 / n)@(tt).[n := n - 1]P } init P end C : T(n -> 2)";
    let page = page(&Session::with("m.abc", model), "check m.abc");
    assert!(page.contains("division by zero") && page.contains("<div class=\"step\"><b>2</b>"), "{page}");
}

#[test]
fn every_command_has_its_page() {
    let session = fixtures();
    session.write("rate.pepa", "r = 1;\nOn = (off, r).Off;\nOff = (on, 1).On;\nOn");
    session.write("broken.abc", "component");
    for (command, parts) in [
        ("test suitors.abc broken.abc", &["badge passed", "badge broken", "suitors.abc::Kept"][..]),
        ("check m.pepa --formula 'P=? [ F |Up| = 0 ]'", &["<b>1</b>", "numerical"]),
        ("simulate m.paloma --time 2 --seed 1", &["100 runs", "<polygon", "At time 2", "Interval"]),
        ("simulate kettle.abc --seed 1", &["Final state", "heat = 2"]),
        ("fluid m.pepa --time 2 --runs 9 --seed 1", &["<polygon", "Simulated"]),
        ("steady rate.pepa", &["Long-run means"]),
        ("steady rate.pepa --const r=1,3", &["<td>3</td><td>0.25</td>", "<polyline"]),
        ("check rate.pepa --const r=1,3 --formula 'S>0.4 [ |On| = 1 ]'", &["<td>holds", "<td>fails", "<polyline"]),
    ] {
        let page = page(&session, command);
        assert!(parts.iter().all(|part| page.contains(part)), "{command}: {page}");
    }
}

#[test]
fn a_merge_writes_the_single_runs_page() {
    let (session, command) = (fixtures(), "check lottery.abc --formula 'AG not lucky' --count-failures");
    for shard in 1..=2 {
        session.run(&format!("{command} --shard {shard}/2 -o {shard}.json"));
    }
    assert_eq!(page(&session, "merge 1.json 2.json"), page(&session, command));
}

#[test]
fn a_bad_file_is_refused_before_any_work() {
    let session = fixtures();
    session.write("model.html", std::fs::read(session.path("kettle.abc")).unwrap());
    let commands = [
        "check kettle.abc --report kettle.abc",
        "check model.html --lang abc --report model.html",
        "test model.html --lang abc --report model.html",
        "check kettle.abc --report r.html -o ./r.html",
        "fluid m.pepa --time 1 --report absent/r.html",
        "check lottery.abc --shard 1/2 --report r.html",
    ];
    assert_snapshot!(commands.map(|command| session.transcript(command)).concat());
}
