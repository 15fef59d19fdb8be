//! `abccheck simulate` on AbC.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use serde_json::json;

use crate::session::{Session, project_file};

const RACE: &str = "\
component Runner attributes: id behaviour: let { Go := ('in', id)@(true).nil } init Go end
component Judge attributes: winner, prize observables: winner
  behaviour: let { See := (x = 'in')(x, who).[winner := $who]nil } init See end
input purse in 1..9;
assume purse mod 3 = 0;
for i in 1..2 { R[i] : Runner(id -> i) }
J : Judge(winner -> 0, prize -> purse)
label first_wins = J.winner = 1;
";

const COUNTER: &str = "\
const top = -1;
component Counter attributes: n behaviour: let { Up := ()@(false).[n := n + 1 + 0 / (n - top)]Up } init Up end
C : Counter(n -> 0)
";

#[test]
fn one_run_shows_its_end_and_several_their_distribution() {
    let session = Session::with("race.abc", RACE);
    assert_snapshot!(
        session.transcript("simulate race.abc --seed 1") + &session.transcript("simulate race.abc --seed 1 --runs 50")
    );
}

#[test]
fn runs_are_fair_draw_admitted_inputs_and_ignore_the_threads() {
    let session = Session::with("race.abc", RACE);
    let found = session.json("simulate race.abc --runs 1000 --seed 5 --threads 1");
    assert_eq!(found, session.json("simulate race.abc --runs 1000 --seed 5 --threads 3"));
    let endings = found["endings"].as_array().unwrap();
    let purses: BTreeSet<_> = endings.iter().map(|ending| ending["input"]["purse"].as_i64().unwrap()).collect();
    assert_eq!(purses, [3, 6, 9].into());
    let wins = endings.iter().filter(|ending| ending["labels"]["first_wins"] == true).count();
    assert!((440..560).contains(&wins) && found["events"] == 2000, "{wins}");
}

#[test]
fn the_printed_seed_repeats_the_runs() {
    let session = Session::with("race.abc", RACE);
    let found = session.json("simulate race.abc --runs 20");
    assert_eq!(found, session.json(&format!("simulate race.abc --runs 20 --seed {}", found["seed"])));
}

#[test]
fn a_run_ends_at_its_steps_at_a_limit_or_at_an_error() {
    let session = Session::with("up.abc", COUNTER);
    session.write("race.abc", RACE);
    let ending = |arguments: &str| session.json(&format!("simulate {arguments}"))["endings"][0].take();
    let seven = json!({"input": {}, "steps": 7, "final": false, "observables": {"C.n": 7}, "labels": {}});
    assert_eq!(ending("up.abc --steps 7"), seven);
    assert_eq!(session.json("simulate up.abc --time 7.5 --samples 1 --measure C.n")["rows"][1]["mean"], 7.0);
    assert_eq!(ending("race.abc --steps 2")["final"], true);
    let stopped = session.run("simulate up.abc --steps 1000000000000 --timeout 0.2");
    assert!(stopped.exit == 3 && stopped.stdout.contains("stopped by the time limit"), "{}", stopped.stdout);
    let failed = session.run("simulate up.abc --const top=4 --seed 9");
    assert!(failed.exit == 2 && failed.stderr.contains("run 1 of seed 9, after step 4"), "{}", failed.stderr);
    assert!(session.run("simulate race.abc --input purse=1").stderr.contains("excludes this input"));
}

#[test]
fn five_hundred_vertices_get_a_proper_colouring() {
    let mut x = 1_u64;
    let mut is_edge = |_: &(u32, u32)| {
        x = x * 48271 % 2_147_483_647;
        x.is_multiple_of(50)
    };
    let edges: Vec<_> = (1..=500).flat_map(|a| (a + 1..=500).map(move |b| (a, b))).filter(&mut is_edge).collect();
    let listed: String = edges.iter().map(|(a, b)| format!("e {a} {b}\n")).collect();
    let file = std::fs::read_to_string(project_file("models/colouring/random500.col")).unwrap();
    assert!(file.ends_with(&format!("p edge 500 {}\n{listed}", edges.len())), "the graph is not what its method gives");

    let model = project_file("models/colouring/repaired.abc");
    let options = "--const n=500 --input 'graph=dimacs(\"random500.col\")' --seed 1";
    let ending = &Session::new().json(&format!("simulate '{}' {options}", model.display()))["endings"][0];
    let value = |vertex: u32, name: &str| &ending["observables"][format!("V{vertex}.{name}")];
    assert!((1..=500).all(|vertex| value(vertex, "settled") == true));
    assert!(edges.iter().all(|&(a, b)| value(a, "colour") != value(b, "colour")));
    assert_eq!(ending["labels"], json!({"clash": false, "frugal": true, "unfinished": false}));
}
