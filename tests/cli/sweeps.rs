//! Input spaces, and coverage over them.

use insta::assert_snapshot;
use serde_json::{Value as Json, json};

use crate::session::Session;

/// The lock opens if the digits add up to the code.
const LOCK: &str = "\
const n = 3;
const code = 20;
input digit[1..n] in 0..9;
component Lock attributes: total, open
  behaviour: let { Try := <total = code>()@(false).[open := true]nil } init Try end
L : Lock(total -> digit[1] + digit[2] + digit[3], open -> false)
property shut = AG L.open = false;
property ends = AF FINAL;
";

fn opening() -> impl Iterator<Item = [u32; 3]> {
    (0..1000).map(|code| [code / 100, code / 10 % 10, code % 10]).filter(|digits| digits.iter().sum::<u32>() == 20)
}

fn digits(property: &Json) -> Json {
    property["input"].as_object().unwrap().values().cloned().collect()
}

#[test]
fn failures_are_counted_and_the_first_is_shown() {
    let found = Session::with("lock.abc", LOCK).json("lock.abc --count-failures");
    let [shut, ends] = [0, 1].map(|index| &found["properties"][index]);
    assert_eq!(
        json!([found["inputs"], shut["failing_inputs"], ends["failing_inputs"]]),
        json!([1000, opening().count(), 0])
    );
    assert_eq!(digits(shut), json!(opening().next()));
}

#[test]
fn assumptions_and_pins_narrow_the_space() {
    let session = Session::with("lock.abc", format!("{LOCK}assume digit[1] > digit[2];"));
    let counts = |pins: &str| {
        let found = session.json(&format!("lock.abc --count-failures {pins}"));
        json!([found["inputs"], found["properties"][0]["failing_inputs"]])
    };
    assert_eq!(counts(""), json!([450, opening().filter(|[a, b, _]| a > b).count()]));
    assert_eq!(counts("--input digit[1]=7"), json!([70, opening().filter(|[a, b, _]| *a == 7 && a > b).count()]));
    assert!(session.run("lock.abc --input digit[1]=10").stderr.contains("not among the declared values"));
    for (pins, words) in [("digit[1]=0", "exclude every input"), ("digti[1]=1", "digit")] {
        let said = session.run(&format!("lock.abc --input {pins}"));
        assert!(said.exit == 2 && said.stderr.contains(words), "{pins}: {}", said.stderr);
    }
}

#[test]
fn a_sweep_of_trillions_stops_at_its_first_failure() {
    let found =
        Session::with("lock.abc", LOCK).json("lock.abc --const n=15 --const code=0 --prop shut --max-memory 500M");
    assert_eq!(
        json!([found["inputs"], found["complete"], found["properties"][0]["verdict"]]),
        json!([1, false, "fails"])
    );
}

#[test]
fn a_sample_can_refute_but_never_prove() {
    let session = Session::with("lock.abc", LOCK);
    let found = session.json("lock.abc --const n=15 --sample 300 --seed 1");
    assert_eq!(
        json!([found["properties"][0]["verdict"], found["properties"][1]["verdict"]]),
        json!(["fails", "unknown"])
    );
    assert_eq!(found["sample"], json!({"drawn": 300, "of": "1000000000000000", "coverage": 3e-13, "seed": 1}));
    assert_ne!(found["properties"], session.json("lock.abc --const n=15 --sample 300 --seed 2")["properties"]);
    assert_eq!(session.run("lock.abc --prop ends --sample 999").exit, 3);
    assert_eq!(session.run("lock.abc --prop ends --sample 1000").exit, 0);
}

#[test]
fn the_threads_make_no_difference() {
    let session = Session::with("lock.abc", LOCK);
    for options in ["", "--prop shut", "--count-failures", "--const n=9 --sample 500 --seed 4 --count-failures"] {
        let output =
            |threads: u32| session.run(&format!("lock.abc {options} --format json --threads {threads}")).stdout;
        assert!(output(1).contains("\"fails\"") && [output(2), output(7)] == [output(1), output(1)], "{options}");
    }
}

#[test]
#[cfg(unix)]
fn the_replay_command_shows_the_same_failure_on_one_input() {
    let model =
        format!("{LOCK}input tag in [['a', true], ['b', -1]]; input keys in subsets(1..2); assume tag[0] = 'b';");
    let session = Session::with("bob's lock.abc", model);
    for choice in ["--prop shut", "--formula 'AG (L.open = false or L.total < 0)'"] {
        let swept = session.run(&format!("\"bob's lock.abc\" --const code=26 {choice}")).stdout;
        let command = swept.lines().find(|line| line.trim().starts_with("abccheck check")).unwrap();
        let replayed = session.shell(command);
        let evidence = |text: &str| text.split("To check this input alone").next().unwrap().to_owned();
        assert_eq!((replayed.exit, evidence(&replayed.stdout)), (1, evidence(&swept)), "{}", replayed.stderr);
        assert!(replayed.stdout.contains("lock.abc: 2 states"), "{}", replayed.stdout);
    }
}

const RADIO: &str = "\
input band in 1..2;
component Mast attributes: band behaviour: let {
  Send := ('news')@(tuned = this.band).nil
        + ('jazz')@(tuned = 3).nil
        + <band > 2>('static')@(true).nil
        + ()@(false).nil
} init Send end
component Radio attributes: tuned behaviour: let {
  Hear := (x = 'news')(x).nil
        + (x = 'jazz')(x).nil
} init Hear end
M : Mast(band -> band)
R : Radio(tuned -> 2)
";

#[test]
fn coverage_names_the_lines_that_no_input_reaches() {
    let session = Session::with("radio.abc", RADIO);
    assert_snapshot!(session.transcript("explore radio.abc"));
    let lines = |options: &str| -> Option<Vec<_>> {
        let found = session.json(&format!("explore radio.abc {options}"));
        Some(found["coverage"].as_array()?.iter().map(|gap| gap["line"].as_u64().unwrap()).collect())
    };
    assert_eq!(lines("--threads 2"), Some(vec![4, 5, 10]));
    assert_eq!(lines("--input band=1"), Some(vec![3, 4, 5, 9, 10]));
    assert_eq!([lines("--sample 1"), lines("--max-states 1")], [None, None]);
}
