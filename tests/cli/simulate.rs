//! `abccheck simulate`.

use insta::assert_snapshot;

use crate::probability::QUEUE;
use crate::session::Session;

const JAR: &str = "component Atom(int k) { store { kind = k; } behaviour { Alive = die*.kill; } init { Alive } }
measure alive = #{ Atom[Alive] | true };
measure of(int k) = #{ Atom[Alive] | my.kind == k };
measure least = min{ my.kind };
system Jar { collective { new Atom(1); new Atom(2); } environment { rate { die* { return 1.0; } } } }";

#[test]
fn means_cover_the_truth_at_any_thread_count() {
    let session = Session::with("jar.carma", JAR);
    let command = "simulate jar.carma --time 2 --samples 2 --runs 5000 --seed 4 --measure 'of(1..2)'";
    assert_eq!(session.json(&format!("{command} --threads 1")), session.json(&format!("{command} --threads 3")));
    let found = session.json(command);
    assert_eq!(found["rows"][5]["measure"], "of(2)");
    for row in found["rows"].as_array().unwrap() {
        let [time, low, high] = ["time", "low", "high"].map(|key| row[key].as_f64().unwrap());
        assert!((low..=high).contains(&(-time).exp()), "{row}");
    }
}

#[test]
fn csv_leaves_out_what_has_no_value() {
    let session = Session::with("jar.carma", JAR);
    assert_snapshot!(session.transcript("simulate jar.carma --time 100 --samples 1 --runs 3 --seed 1"));
    assert!(session.run("simulate jar.carma --time 1 --quiet").stderr.contains("seed"));
}

#[test]
fn text_has_a_chart_and_the_plot_has_bands() {
    let session = Session::with("a<b.pepa", QUEUE);
    let command = "simulate 'a<b.pepa' --time 2 --samples 8 --runs 500 --seed 1 --format text --plot queue.svg";
    assert_snapshot!(session.transcript(command));
    let svg = std::fs::read_to_string(session.path("queue.svg")).unwrap();
    assert!(svg.contains("a&lt;b.pepa") && svg.matches("<polygon").count() == 3);
}

#[test]
fn a_fault_names_its_run_and_seed() {
    let session = Session::with("jar.carma", JAR.replace("return 1.0", "return #{ Atom[Alive] | true } - 1.5"));
    let said = session.run("simulate jar.carma --time 50 --seed 9");
    assert!(said.exit == 2 && said.stderr.contains("jar.carma:5") && said.stderr.contains("seed 9"), "{}", said.stderr);
}

#[test]
fn experiment_files_give_the_plug_ins_layout() {
    let session = Session::with("jar.carma", JAR);
    let experiment =
        |name: &str, runs: &str| format!("{name}\r\njar.carma\r\nJar\r\n{runs}\r\n2e7\r\n2\r\nof: k = 2\r\nof\r\n\r\n");
    session.write("good.txt", experiment("calm", "3"));
    session.write("bad.txt", experiment("../up", "3") + &experiment("calm", "many"));
    assert_snapshot!(session.transcript("simulate good.txt --seed 1") + &session.transcript("simulate bad.txt"));
    let written = |name: &str| std::fs::read_to_string(session.path(&format!("results/calm/{name}"))).unwrap();
    assert_eq!(written("of[k=2].csv"), "0.0;1.0;0.0;0.0\n1.0E7;0.0;0.0;0.0\n2.0E7;0.0;0.0;0.0\n");
    assert_eq!(written("jar.carma"), JAR);
    assert_eq!(session.run("simulate results/calm/experimentFile --runs 1").exit, 0);
    assert!(written("experimentFile").contains("Jar\n3\n2.0E7") && written("info").contains("1 run "));
}
