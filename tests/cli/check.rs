//! `check`, `explore` and `export --to aut` on AbC: what they print, and how they end.

use insta::assert_snapshot;
use serde_json::json;

use crate::session::Session;

const DESK: &str = "\
component Clerk
  attributes: id, stamps
  observables: stamps
  behaviour: let {
    Open  := (x = 'ask')(x, who).Serve
    Serve := <stamps > 0>('stamp')@(id = $who).[stamps := stamps - 1]Open
  } init Open
end
component Visitor
  attributes: id, served
  observables: served
  behaviour: let {
    Ask := ('ask', this.id)@(stamps >= 0).(x = 'stamp')(x).[served := tt]nil
  } init Ask
end
input supply in [2, 1];
Desk : Clerk(id -> 0, stamps -> supply)
for i in 1..2 { V[i] : Visitor(id -> i, served -> ff) }
watch stock(c in Clerk) = c.stamps;
property ends = AF FINAL;
property all_served expect fails = AF (FINAL and not has_served(*, false));
";

const LAMP: &str = "\
component Lamp attributes: on observables: on behaviour: let {
  Warm  := ('hello')@(true).Blink
  Blink := ('tick')@(true).[on := 1 - on]Blink
} init Warm end
L : Lamp(on -> 0)
";

const COUNTER: &str = "\
component Counter attributes: n behaviour: let { Up := ('up')@(true).[n := n + 1]Up } init Up end
C : Counter(n -> 0)
";

#[test]
fn a_deadlock_shows_what_each_process_waits_for() {
    assert_snapshot!(Session::with("desk.abc", DESK).transcript("desk.abc"));
}

#[test]
fn a_liveness_failure_is_a_lasso() {
    assert_snapshot!(Session::with("lamp.abc", LAMP).transcript("lamp.abc --formula 'AF FINAL'"));
}

#[test]
fn evidence_goes_on_through_nested_operators_and_branches() {
    let formulas = "--formula 'AG [send($v, ask)] AF {receive(%v, stamp)}' \
                    --formula '(EF has_served(V2, true)) implies AF has_served(V2, true)' \
                    --formula 'EF {stock(Desk, 1, 0)}'";
    assert_snapshot!(
        Session::with("desk.abc", DESK).transcript(&format!("check desk.abc --input supply=2 {formulas}"))
    );
}

#[test]
fn split_steps_tell_the_receptions_apart() {
    let command = "desk.abc --input supply=1 --split-steps --formula 'AG not has_served(V1, true)'";
    assert_snapshot!(Session::with("desk.abc", DESK).transcript(command));
}

#[test]
fn json_has_the_promised_layout() {
    let report = Session::with("desk.abc", DESK).json("desk.abc --count-failures");
    assert_snapshot!(serde_json::to_string_pretty(&report).unwrap());
}

#[test]
fn properties_come_in_the_order_given() {
    let report = Session::with("desk.abc", DESK).json("desk.abc --prop all_served --formula true --prop ends");
    let names: Vec<_> = report["properties"].as_array().unwrap().iter().map(|property| &property["name"]).collect();
    assert_eq!(json!(names), json!(["all_served", "formula1", "ends"]));
}

#[test]
fn a_property_file_adds_declarations_and_bare_formulas() {
    let session = Session::with("Lamp.ABC.txt", LAMP);
    session.write("Lamp.props", "-- from UMC\n%no variable\nlabel lit = L.on = 1;\nAG [send($1, tick)] % a comment\n EF {send(%1)};\nproperty dark = AG not lit;");
    session.write("more.props", "const one = 1; EF L.on = one");
    assert_snapshot!(session.transcript("Lamp.ABC.txt --props more.props --quiet"));
}

#[test]
fn a_limit_leaves_unknown_only_what_the_explored_part_does_not_decide() {
    let session = Session::with("counter.abc", COUNTER);
    let transcripts = [
        "counter.abc --max-states 50 --formula 'AF FINAL' --formula 'AF C.n = 9' --quiet --seed 1",
        "counter.abc --max-states 50 --formula 'AF FINAL' --formula 'AG AX C.n < 9' --quiet --seed 1",
        "explore counter.abc --max-states 50",
        "export counter.abc --to aut --max-states 50",
    ];
    assert_snapshot!(transcripts.map(|command| session.transcript(command)).join("\n"));
}

#[test]
fn a_model_that_just_fits_the_state_limit_is_complete() {
    let session = Session::with("lamp.abc", LAMP);
    assert_eq!(session.run("explore lamp.abc --max-states 3").exit, 0);
    assert_eq!(session.run("explore lamp.abc --max-states 2").exit, 3);
}

#[test]
fn time_and_memory_limits_stop_an_endless_search() {
    let session = Session::with("counter.abc", COUNTER);
    for (limit, name) in [("--timeout 0.2", "time"), ("--max-memory 60M", "memory")] {
        let report = session.json(&format!("counter.abc --formula 'AG C.n >= 0' {limit}"));
        assert_eq!(json!([report["stopped_by"], report["properties"][0]["verdict"]]), json!([name, "unknown"]));
    }
}

#[test]
fn a_long_trace_loses_its_middle_unless_all_is_asked_for() {
    let session = Session::with("counter.abc", COUNTER);
    let steps =
        |flag| session.run(&format!("counter.abc --formula 'AG C.n < 300' {flag}")).stdout.matches("C sends").count();
    assert_eq!((steps(""), steps("--full-trace")), (80, 300));
}

#[test]
fn a_model_error_comes_with_a_shortest_trace() {
    let model = "component K attributes: v behaviour: let {\n  P := (v.hd)@(true).[v := v.tl]P\n} init P end\n\
                 input start in [[1, 2]];\nC : K(v -> start)";
    assert_snapshot!(Session::with("pop.abc", model).transcript("explore pop.abc"));
}

#[test]
fn aut_lists_sorted_labels() {
    let session = Session::with("desk.abc", DESK);
    assert_snapshot!(
        ["export desk.abc --to aut", "export desk.abc --to aut --input supply=1"]
            .map(|c| session.transcript(c))
            .join("\n")
    );
}

#[test]
fn bad_usage_is_explained() {
    let session = Session::with("desk.abc", DESK);
    session.write("notes.md", "x");
    let commands = [
        "desk.abc --prop end",
        "desk.abc --const m=1",
        "desk.abc --input suply=1",
        "desk.abc --formula 'AG not has_servd(*, true)'",
        "desk.abc --format junit -o out.xml --prop nothing",
        "desk.abc -o desk.abc",
        "notes.md",
    ];
    assert_snapshot!(commands.map(|command| session.transcript(command)).join("\n"));
}

#[test]
fn a_vacuous_pattern_gets_a_warning() {
    assert_snapshot!(Session::with("desk.abc", DESK).transcript("desk.abc --formula 'AG [send(Desk, ask)] false'"));
}

#[test]
fn a_formula_that_outgrows_the_memory_does_not_blame_the_search() {
    let ring = "component K attributes: a behaviour: let { P := (a)@(true).[a := (a + 1) mod 15000]P } init P end C : K(a -> 0)";
    let found = Session::with("m.abc", ring)
        .json("m.abc --max-memory 60M --engine numerical --formula 'AG [send(C, $x)] AF C.a = %x'");
    let reason = found["properties"][0]["reason"].as_str().unwrap();
    assert!(
        found["complete"] == true && reason.starts_with("the search was complete, but the memory limit"),
        "{found}"
    );
}
