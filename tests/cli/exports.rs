//! `export`: state spaces, machines, Markov chains and traces.

use insta::assert_snapshot;
use serde_json::Value as Json;

use crate::session::{Session, project_file};

const KETTLE: &str = "component Kettle attributes: heat observables: heat behaviour: let {
  Boil := <heat < 2>()@(false).[heat := heat + 1]Boil + <heat = 2>('ready')@(tt).nil } init Boil end
component Cook attributes: cups behaviour: let { Wait := (tt)(word).[cups := 1]('tea', cups)@(false).nil } init Wait end
K : Kettle(heat -> 0)
C : Cook(cups -> 0)
label served = C.cups = 1;
";

/// Its names are PRISM's keywords.
const MACHINE: &str = "Up = (rate, 0.5).F;\nF = (init, 2).Up + (max, 0.1).Stop;\nmeasure module = |F| / 2;\nUp[2]\n";

const RUMOUR: &str =
    "#states\nS(0) := ?(tell, 0.5)@Pr{1}.I(0);\nI(0) := !(tell, 1)@IR{all}.I(0);\n#agents\nS(0)[2] || I(0)\n";

const LAMP: &str = "component Lamp() {
  store { attrib uses := 0; }
  behaviour { Off = [my.uses < 1] light*[false]<>{ my.uses := my.uses + 1; }.On; On = dim*[false]<>.Off + blow*[false]<>.kill; }
  init { Off }
}
measure Lit = #{ Lamp[On] | true };
system Room { collective { new Lamp(); } environment { rate { default { return 2.0; } } } }
";

/// A session with the models that tests/outside uses too, and a small one in each language.
pub fn fixtures() -> Session {
    let session = Session::new();
    for name in ["hostile.abc", "lottery.abc", "suitors.abc"] {
        session.write(name, std::fs::read(project_file("tests/cli/export").join(name)).unwrap());
    }
    for (name, text) in [("kettle.abc", KETTLE), ("m.pepa", MACHINE), ("m.paloma", RUMOUR), ("m.carma", LAMP)] {
        session.write(name, text);
    }
    session
}

fn transcripts(commands: &[&str]) -> String {
    let session = fixtures();
    commands.iter().map(|command| session.transcript(command)).collect()
}

#[test]
fn state_spaces() {
    assert_snapshot!(transcripts(&[
        "export kettle.abc --to aut --tau i",
        "export kettle.abc --to dot",
        "export kettle.abc --to json",
        "export m.pepa --to aut",
        "export m.pepa --to aut --rates",
        "export m.carma --to json",
    ]));
}

#[test]
fn hiding_and_minimising() {
    assert_snapshot!(transcripts(&[
        "export kettle.abc --to aut --minimise branching",
        "export kettle.abc --to aut --minimise strong --hide 'receive(*)'",
        "export kettle.abc --to dot --minimise branching --keep 'send(C)'",
        "export kettle.abc --to json --minimise branching --keep 'send(*)' --hide 'send(K, ready)'",
        "export kettle.abc --to aut --keep 'send(C, ready)'",
        "export m.pepa --to aut --minimise branching --keep max",
    ]));
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let session = fixtures();
    let [one, four] =
        [1, 4].map(|threads| session.run(&format!("export suitors.abc --to json --threads {threads}")).stdout);
    let (space, explored) = (serde_json::from_str::<Json>(&one).unwrap(), session.json("explore suitors.abc"));
    assert_eq!(one, four);
    assert_eq!(explored["states"], space["states"].as_array().unwrap().len());
    assert_eq!(explored["transitions"], space["transitions"].as_array().unwrap().len());
}

#[test]
fn machines() {
    assert_snapshot!(transcripts(&[
        "export suitors.abc --to dot --machine",
        "export m.carma --to dot --machine",
        "export m.paloma --to dot --machine",
        "export m.pepa --to dot --machine",
    ]));
}

#[test]
fn markov_chains() {
    assert_snapshot!(transcripts(&[
        "export m.pepa --to prism",
        "export m.paloma --to prism",
        "export m.carma --to prism"
    ]));
}

#[test]
fn traces_are_the_same_fresh_or_saved() {
    let session = fixtures();
    let check = "check kettle.abc --formula 'AG not served'";
    session.run(&format!("{check} --format json -o saved.json"));
    let written = ["itf", "mermaid"].map(|format| {
        let fresh = session.run(&format!("{check} --format {format}")).stdout;
        assert_eq!(fresh, session.run(&format!("export saved.json --to {format}")).stdout);
        fresh
    });
    assert_eq!(serde_json::from_str::<Json>(&written[0]).unwrap()["states"].as_array().unwrap().len(), 4);
    assert_snapshot!(written.concat());
}

#[test]
fn text_stays_text() {
    assert_snapshot!(transcripts(&[
        "export hostile.abc --to aut --keep 'send(Top)' --minimise branching",
        "export hostile.abc --to dot --machine",
        "check hostile.abc --format mermaid",
    ]));
}

#[test]
fn a_csv_cell_is_never_a_formula() {
    let session = Session::with(
        "m.pepa",
        "\"=cmd|' /c calc'!A1, x\" = (a, 1).\"@SUM(1)\";\n\"@SUM(1)\" = (b, 1).Stop;\n\"=cmd|' /c calc'!A1, x\"",
    );
    let csv = session.run("fluid m.pepa --time 1 --samples 1").stdout;
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| row[1].contains("=cmd|' /c calc'!A1, x")), "{csv}");
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '@'])), "{csv}");
}

#[test]
fn bad_usage() {
    assert_snapshot!(transcripts(&[
        "export kettle.abc --to aut --machine",
        "export kettle.abc --to umc --minimise strong",
        "export kettle.abc --to aut --hide 'sent(K)'",
        "export kettle.abc --to prism",
        "export m.pepa --to umc",
        "export kettle.abc --to itf",
        "export lottery.abc --to aut",
        "export kettle.abc --to dot -o kettle.abc",
    ]));
}

#[test]
fn a_stopped_export_leaves_the_file_as_it_was() {
    let session = fixtures();
    session.write("out.aut", "before");
    assert_eq!(session.run("export suitors.abc --to aut --max-states 2 -o out.aut").exit, 3);
    assert_eq!(std::fs::read_to_string(session.path("out.aut")).unwrap(), "before");
}
