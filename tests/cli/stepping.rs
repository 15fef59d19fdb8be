//! `abccheck step`, with its commands from a pipe.

use insta::assert_snapshot;

use crate::session::{Said, Session};

const SHOP: &str = "\
component Shop attributes: stock, brand
  behaviour: let {
    Open := (x = 'order')(x, who).Pack
    Pack := <stock > 0>('parcel')@(id = $who).[stock := stock - 1]Open
  } init Open end
component Buyer attributes: id, got
  behaviour: let { Buy := ('order', id)@(stock >= 0).(x = 'parcel')(x).[got := true]nil } init Buy end
input sign in [['red', 1], ['blue', 2]];
S : Shop(stock -> 2, brand -> sign)
for i in 1..2 { B[i] : Buyer(id -> i, got -> false) }
label served = forall b in Buyer: b.got;
property fair = AF (served or S.brand = ['red', 1]);
";

fn step(session: &Session, arguments: &str, commands: &str) -> Said {
    session.write("commands", commands.replace("; ", "\n"));
    let commands = std::fs::File::open(session.path("commands")).unwrap();
    session.command(&format!("step {arguments}")).stdin(commands).output().unwrap().into()
}

fn transcript(Said { exit, stdout, stderr }: Said) -> String {
    format!("{stdout}{stderr}[exit {exit}]\n")
}

/// The shop, with its counter-example in `bug.json`.
fn refuted() -> Session {
    let session = Session::with("shop.abc", SHOP);
    assert_eq!(session.run("shop.abc --format json -o bug.json").exit, 1);
    session
}

#[test]
fn a_walk_by_hand() {
    let commands =
        "1; show S; eval EF served; eval fair; 1; undo; 2; # a comment; 1; 1; show; trace; reset; redo 9; quit; 1";
    assert_snapshot!(transcript(step(&refuted(), "shop.abc", commands)));
}

#[test]
fn a_mistake_is_explained_and_the_walk_goes_on() {
    let commands =
        "3; 0; undi; undo x; redo; show B; eval EF servd; save; save shop.abc; load shop.abc; load bug.json fare; 2";
    let session = refuted();
    assert_snapshot!(transcript(step(&session, "shop.abc", commands)));
    assert_eq!(std::fs::read_to_string(session.path("shop.abc")).unwrap(), SHOP);
}

#[test]
fn a_counter_example_brings_its_input() {
    let session = refuted();
    let said = step(&session, "shop.abc --trace bug.json", "");
    assert!(said.exit == 0 && said.stdout.contains("sign = ['blue', 2]"), "{}", said.stderr);
    assert!(said.stdout.ends_with("this is a final state.\n"), "{}", said.stdout);
    assert!(step(&session, "shop.abc", "load bug.json fair").stdout.ends_with(&said.stdout));
}

#[test]
fn a_saved_walk_loads_as_it_was() {
    let session = refuted();
    assert_eq!(step(&session, "shop.abc --seed 3", "random 3; save 'my walk.json'").exit, 0);
    assert_eq!(step(&session, "shop.abc --trace 'my walk.json'", "save again.json").exit, 0);
    let [first, second] =
        ["my walk.json", "again.json"].map(|file| std::fs::read_to_string(session.path(file)).unwrap());
    assert!(first == second && first.matches("\"events\"").count() == 3, "{first}\n{second}");
}

#[test]
fn a_seed_fixes_the_random_steps() {
    let session = refuted();
    let walk = |seed| {
        step(&session, &format!("shop.abc --seed {seed}"), "random 9").stdout.replace(&format!("is {seed}."), "")
    };
    assert_eq!(walk(1), walk(1));
    assert!((2..10).any(|seed| walk(seed) != walk(1)));
}

#[test]
fn a_trace_survives_an_edit_that_renumbers_steps_or_adds_attributes() {
    let session = refuted();
    let edited = SHOP.replace("for i in 1..2", "for i in [2, 1]").replace("stock, brand", "stock, brand, sold");
    let edited =
        edited.replace("stock - 1", "stock - 1, sold := sold + 1").replace("stock -> 2", "stock -> 2, sold -> 0");
    session.write("shop.abc", edited);
    let said = step(&session, "shop.abc --trace bug.json", "");
    assert!(said.exit == 0 && said.stdout.contains("sold: 0 -> 1"), "{}", transcript(said));
}

#[test]
fn an_edit_that_breaks_a_trace_is_located() {
    let session = refuted();
    let edits = [
        ("stock - 1", "stock - 2"),
        ("stock -> 2", "stock -> 0"),
        (".Pack\n", ".(Pack | Open)\n"),
        ("[got := true]nil", "[got := true]()@(false).nil"),
    ];
    let complaints = edits.map(|(old, new)| {
        session.write("shop.abc", SHOP.replace(old, new));
        let said = step(&session, "shop.abc --trace bug.json", "");
        format!("{}[exit {}]\n", said.stderr, said.exit)
    });
    assert_snapshot!(complaints.concat());
}

#[test]
fn steps_that_look_alike_are_told_apart_by_what_follows() {
    let model = |choices: &str| {
        format!("component T attributes: a behaviour: let {{ K := {choices} }} init K end  C : T(a -> 0)")
    };
    let (left, right) = ("('go')@(true).('left')@(true).nil", "('go')@(true).('right')@(true).K");
    let session = Session::with("m.abc", model(&format!("{left} + {right}")));
    session.run("m.abc --formula 'AF FINAL' --format json -o loop.json");
    session.write("m.abc", model(&format!("{right} + {left}")));
    let said = step(&session, "m.abc --trace loop.json", "");
    assert!(said.exit == 0 && said.stdout.contains("This is the initial state again."), "{}", transcript(said));
}

#[test]
fn a_stochastic_model_shows_its_rates() {
    let session = Session::with("m.pepa", "Up = (fail, 0.1).Down + (work, 3).Up;\nDown = (repair, 2).Up;\nUp[2]\n");
    assert_snapshot!(transcript(step(&session, "m.pepa", "1; show; eval EX {repair} true")));
}

#[test]
fn a_probability_is_asked_of_the_state_that_the_walk_is_in() {
    let line = Session::with("m.pepa", "A = (go, 1).B;\nB = (on, 2).C;\nC = (stay, 1).C;\nA\n");
    let values = |session: &Session, arguments: &str, commands: &str| -> Vec<f64> {
        step(session, arguments, commands).stdout.lines().filter_map(|line| line.parse().ok()).collect()
    };
    let truth = 1.0 - (-2.0_f64).exp();
    let found = values(&line, "m.pepa --seed 1", "1; eval P=? [ F<=1 C=1 ]; eval P=? [ F<=1 occur(on) ]");
    assert!((found[0] - truth).abs() < 1e-8 && (found[1] - truth).abs() < 0.01, "{found:?}");
    // After the first order, the parcel and the second order are equally likely.
    let found = values(&refuted(), "shop.abc --seed 1", "eval P=? [ F<=1 B1.got ]; 1; eval P=? [ F<=1 B1.got ]");
    assert!(found[0] == 0.0 && (found[1] - 0.5).abs() < 0.01, "{found:?}");
}
