//! `abccheck test`.

use insta::assert_snapshot;
use serde_json::json;

use crate::session::Session;

const LAMP: &str = "\
component Lamp attributes: on behaviour: let { Blink := ()@(false).[on := not on]Blink } init Blink end
L : Lamp(on -> false)
property lights = AG AF L.on = true;
property stops expect fails = AF FINAL;
";

const ENDLESS: &str = "\
component Counter attributes: n behaviour: let { Up := ()@(false).[n := n + 1]Up } init Up end
C : Counter(n -> 0)
";

/// One model of each outcome.
fn mixed() -> Session {
    let session = Session::with("specs/good.abc", LAMP);
    session.write("specs/a/broken.abc", LAMP.replace("init Blink", "init Blonk"));
    session.write("specs/a/crash.abc", LAMP.replace("not on", "[].hd"));
    session.write("specs/endless.abc", ENDLESS);
    session.write("specs/endless.props", "property positive = AG C.n >= 0;");
    session.write("specs/plain.abc", ENDLESS);
    session
        .write("specs/wrong.abc", LAMP.replace("stops expect fails", "stops").replace("lights", "lights expect fails"));
    session.write("specs/notes.txt", "not a model");
    session.write("specs/.hidden/junk.abc", "not a model");
    session
}

#[test]
fn a_broken_model_hides_no_other_result() {
    assert_snapshot!(mixed().transcript("test specs --max-states 100"));
}

#[test]
fn the_worst_outcome_gives_the_exit_code() {
    let session = mixed();
    let exit = |paths: &str| session.run(&format!("test --max-states 100 specs/good.abc {paths}")).exit;
    let paths =
        ["", "specs/plain.abc", "specs/endless.abc", "specs/endless.abc specs/wrong.abc", "specs/wrong.abc specs/a"];
    assert_eq!(paths.map(exit), [0, 0, 3, 1, 2]);
}

#[test]
fn json_has_a_status_for_each_property_and_the_errors_of_a_broken_model() {
    let found = mixed().json("test specs --max-states 100");
    let totals = ["passed", "failed", "unknown", "broken", "filtered_out"].map(|key| found[key].clone());
    assert_eq!(totals, [2, 2, 1, 2, 0]);
    assert_eq!(found["models"][0]["errors"][0]["line"], 1);
    let stops = &found["models"][5]["properties"][1];
    assert_eq!(json!([stops["status"], stops["verdict"], stops["trace"]["loop_start"]]), json!(["failed", "fails", 0]));
}

#[test]
fn junit_goes_to_its_file_and_the_table_to_standard_error() {
    let session = mixed();
    let said = session.run("test specs --max-states 100 --format junit -o out.xml");
    assert!(said.stdout.is_empty() && said.stderr.ends_with("2 broken models; 0 filtered out\n"), "{}", said.stderr);
    let xml = std::fs::read_to_string(session.path("out.xml")).unwrap();
    let untimed = xml
        .split(" time=\"")
        .enumerate()
        .map(|(at, part)| if at == 0 { part } else { part.split_once('"').unwrap().1 });
    assert_snapshot!(untimed.collect::<String>());
}

#[test]
fn a_filter_picks_by_path_and_name_and_must_match() {
    let session = mixed();
    let found = session.json("test specs/good.abc specs/wrong.abc --filter good.abc::st --filter nothing");
    assert_eq!(json!([found["passed"], found["failed"], found["filtered_out"]]), json!([1, 0, 3]));
    let said = session.run("test specs/good.abc --filter nothing");
    assert!(said.exit == 2 && said.stderr.contains("matches none of the 2 tests"), "{}", said.stderr);
}

#[test]
fn each_model_has_the_whole_timeout() {
    let found = mixed().json("test specs/endless.abc specs/good.abc --timeout 1");
    assert_eq!(json!([found["models"][0]["stopped_by"], found["unknown"], found["passed"]]), json!(["time", 1, 2]));
}

#[test]
fn a_path_without_models_is_an_error() {
    let session = mixed();
    session.write("empty/notes.txt", "");
    for (path, words) in [("empty", "there is no model under empty"), ("absent", "absent")] {
        let said = session.run(&format!("test {path} specs/good.abc"));
        assert!(said.exit == 2 && said.stderr.contains(words) && said.stdout.contains("2 passed"), "{}", said.stderr);
    }
}

#[test]
fn results_are_not_written_over_a_model_even_a_broken_one() {
    let session = mixed();
    for file in ["specs/a/broken.abc", "specs/endless.props"] {
        let before = std::fs::read(session.path(file)).unwrap();
        assert_eq!(session.run(&format!("test specs --max-states 100 -o {file}")).exit, 2);
        assert_eq!(std::fs::read(session.path(file)).unwrap(), before);
    }
}

#[test]
#[cfg(unix)]
fn links_are_followed_once() {
    let session = Session::with("specs/good.abc", LAMP);
    session.write("elsewhere/other.abc", LAMP);
    for (target, link) in [(".", "loop"), ("../elsewhere", "more"), ("good.abc", "twin.abc"), ("gone", "dangling")] {
        std::os::unix::fs::symlink(target, session.path(&format!("specs/{link}"))).unwrap();
    }
    let found = session.json("test specs specs/good.abc");
    assert_eq!(json!([found["passed"], found["broken"]]), json!([4, 0]));
    std::os::unix::fs::symlink("gone", session.path("specs/gone.abc")).unwrap();
    assert_eq!(session.json("test specs")["broken"], 1);
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text_in_annotations_and_xml() {
    let session = Session::with("specs/a,b:100%\n<c>.abc", LAMP.replace(" expect fails", ""));
    let said = session.run("test specs --github --quiet --format junit");
    assert_eq!(
        said.stderr,
        "::error file=specs/a%2Cb%3A100%25%0A<c>.abc,line=4,col=18::stops: fails, but was expected to hold%0AAF FINAL%0A\
         abccheck check 'specs/a,b:100%25%0A<c>.abc' --prop stops\n"
    );
    assert!(said.stdout.contains("&lt;c&gt;.abc") && !said.stdout.contains("<c>"), "{}", said.stdout);
}
