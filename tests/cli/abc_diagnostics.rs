//! What a user is told about a bad AbC model.

use insta::assert_snapshot;

use crate::session::Session;

fn model(definitions: &str, declarations: &str) -> String {
    format!(
        "component K\n  attributes: a, v\n  behaviour: let {{\n    {definitions}\n  }} init P\nend\nC : K(a -> 0, v -> [])\n{declarations}\n"
    )
}

fn linted(models: impl IntoIterator<Item = String>) -> String {
    models
        .into_iter()
        .map(|model| Session::with("m.abc", model).transcript("lint m.abc"))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn syntax_errors() {
    assert_snapshot!(linted([
        model("P := ('a')@(true.nil", ""),
        model("P := ('a')@(true)Q\n    Q := <a = >nil", "const n = ;"),
        model("P := ('a)@(true).nil", ""),
        model("P := <a = 0 & a = 1>nil", ""),
        model("P := nil", "property p = AF FINAL\nproperty q expect maybe = true;"),
        "% nothing here\n".into(),
    ]));
}

#[test]
fn several_wrong_names_in_one_run() {
    assert_snapshot!(linted([
        model("P := ('a', vv)@(zone = 1).[aa := frob(1)]Qq\n    Q := (go)@(true).nil", "D : Kk(a -> 1)"),
        model("P := nil", "label l = C2.a = 0;"),
    ]));
}

#[test]
fn variables() {
    assert_snapshot!(linted([
        model("P := (x = 1)(x).Q + ('a')@(true).Q\n    Q := ($x)@(true).nil", ""),
        model("P := (true)(a).(a)@(true).nil", ""),
        model("P := (true)(x).(x = $x)(x).nil", ""),
        model("P := Q(a)\n    Q(x) := (x)@(true).nil", ""),
    ]));
}

#[test]
fn recursion_and_replication() {
    assert_snapshot!(linted([
        model("P := Q\n    Q := <a = 0>P", ""),
        model("P := ('a')@(true).nil + (('b')@(true).nil |^2 P)", ""),
        model("P := ('a')@(true).nil |^(0 - 1) P", ""),
        model("P := nil", "const m = n; const n = m + 1;"),
    ]));
}

#[test]
fn warnings() {
    let sloppy = "component K\n  attributes: a, v, a\n  behaviour: let {\n    P := ('propose', |v|)@(true).nil + (x = 'propse')(x, y).nil\n    \
                  Q := (x = 'propose')(x).nil\n  } init P\nend\nC : K(a -> 0, b -> 1)\n";
    assert_snapshot!(linted([sloppy.to_owned()]));
}

#[test]
fn the_early_dialect_is_named() {
    assert_snapshot!(linted([
        model("P := [a := 1]('a')@(true).nil", ""),
        model("P := nil", "").replace("init P", "in P"),
        model("P := (_propose)@(true).nil", ""),
    ]));
}

#[test]
fn every_expression_with_no_value_is_a_located_error() {
    for (expression, cause) in [
        ("v.hd", "no head"),
        ("v.tl", "no tail"),
        ("v.min", "no least"),
        ("[1][a + 1]", "out of range"),
        ("1 / a", "division by zero"),
        ("1 mod a", "division by zero"),
        ("9223372036854775807 + 1 + a", "overflow"),
        ("'x' < a", "an integer is needed"),
        ("1 in a", "a vector is needed"),
        ("a and tt", "a truth value is needed"),
    ] {
        let said = Session::with("m.abc", model(&format!("P := ({expression})@(true).nil"), "")).run("explore m.abc");
        assert!(said.exit == 2 && said.stderr.contains(cause) && said.stderr.contains("m.abc:4:"), "{}", said.stderr);
    }
}

#[test]
fn one_run_names_each_construct_of_an_early_file_once() {
    let early = "P := [this.a := this.v.head](_ask)@(a <> 1).Q\n    Q := [$y := 1]($x = _no)($x).P";
    assert_snapshot!(linted([model(early, "").replace("init P", "in P")]));
}

#[test]
fn the_constructs_of_other_notations_are_named() {
    for (definitions, declarations, words) in [
        ("P := (v.tail)@(true).nil", "", "spelling of `.tl`"),
        ("P := a = 1 ? nil _ nil", "", "conditional"),
        ("P := (true)[a := 1](x).nil", "", "inside an input"),
        ("P := (1)@(true).[a := 1].nil", "", "before the dot"),
        ("P := (1)@(true).nil | ^2 P", "", "replication"),
        ("P := !(1)@(true).nil", "", "replication"),
        ("P := (1)@(true).0", "", "spelling of `nil`"),
        ("P := nil || nil", "", "joins components"),
        ("P := if a = 1 then nil else nil", "", "`if` between processes"),
        ("P = nil", "", "defined with `:=`"),
        ("P ≜ nil", "", "sign for a definition"),
        ("P := (distance(a))@(true).nil", "", "ABEL"),
        ("P := nil", "SYS ::= C(a -> 1)", "values in a `SYS ::=` line"),
        ("P := nil", "umc.", "UMC code"),
        ("P := nil", "Class System is", "class of UMC"),
    ] {
        let said = Session::with("m.abc", model(definitions, declarations)).run("lint m.abc");
        assert!(said.exit == 2 && said.stderr.contains(words), "{definitions} {declarations}: {}", said.stderr);
    }
}

#[test]
fn an_instance_needs_no_brackets_and_sections_may_follow_the_behaviour() {
    let text =
        "component K behaviour: init (1)@(tt).nil attributes: a observables: a end\nC0 : K\nC1 : K\nSYS ::= C0 || C1";
    let found = Session::with("m.abc", text).json("m.abc --formula 'AG has_a(C1, 0)'");
    assert!(found["states"] == 4 && found["properties"][0]["verdict"] == "holds", "{found}");
}

#[test]
fn each_broken_definition_and_declaration_gets_its_error() {
    let text = model(
        "P := (1)@(true)nil\nQ := (1)@(true).\nR := <a = >nil",
        "const n = 1\nconst m = ;\nD : K(a -> )\nE : K(a 1)",
    );
    let said = Session::with("m.abc", text).run("lint m.abc").stderr;
    let lines: Vec<_> = said.split("[m.abc:").skip(1).filter_map(|rest| rest.split(':').next()).collect();
    assert_eq!(lines, ["4", "6", "6", "11", "11", "12", "13"], "{said}");
}

#[test]
fn an_error_that_only_random_runs_meet_has_its_trace() {
    let wide = "P := ()@(false).[a := a + 1 + 0 / (9 - a)]P + ()@(false).[v := v + [0]]P + ()@(false).[v := v + [1]]P";
    for (definitions, formula) in [(wide, "AG C.a >= 0"), (&wide.replace("9 - a", "1"), "AG 9 / (9 - C.a) > 0")] {
        let said = Session::with("m.abc", model(definitions, ""))
            .run(&format!("m.abc --max-states 200 --seed 1 --formula '{formula}'"));
        let has_trace = said.stderr.contains("Random runs found") && said.stderr.contains("a: 8 -> 9");
        assert!(said.exit == 2 && has_trace && !said.stderr.contains("9 -> 10"), "{}", said.stderr);
    }
}

#[test]
fn an_error_met_while_estimating_has_its_trace() {
    let said = Session::with("m.abc", model("P := ()@(false).[a := a + 1 + 0 / (2 - a)]P", ""))
        .run("m.abc --formula 'P=? [ F C.a = 9 ]'");
    assert!(
        said.exit == 2 && said.stderr.contains("A shortest way") && said.stderr.contains("a: 1 -> 2"),
        "{}",
        said.stderr
    );
}
