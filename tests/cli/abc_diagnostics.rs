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
