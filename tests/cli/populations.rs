//! PALOMA and PEPA as their users write them, and what they are told about a bad model.

use insta::assert_snapshot;

use crate::session::Session;

fn linted(name: &str, models: &[&str]) -> String {
    let lint = |model: &&str| Session::with(name, model).transcript(&format!("lint {name}"));
    models.iter().map(lint).collect::<Vec<_>>().join("\n")
}

/// Checks the long-run `measures` or `throughput` of a model against closed forms.
fn assert_steady(name: &str, model: &str, part: &str, wanted: &[(&str, f64)]) {
    let found = Session::with(name, model).json(&format!("steady {name}"));
    for (key, value) in wanted {
        let got = found[part][key].as_f64().unwrap_or(f64::NAN);
        assert!((got - value).abs() < 1e-7, "{key} is {got}, not {value}, in {model}");
    }
}

#[test]
fn pepa_in_the_spellings_of_its_tools() {
    let model = "% r = rate of arrival; prose, not a definition\n% r = 2.;\ns := half * 1.2e1; % 6\nhalf = .5;\n\
        set_default_level low;\nhigh in;\n#P' = (in, r).\"Busy now\"; /* a\n comment */ \"Busy now\" = (sum, s).P';\nP'[2 * 2];";
    assert_steady("m.pepa", model, "throughput", &[("in", 6.0), ("sum", 6.0)]);
    assert_steady("m.pepa", model, "measures", &[("P'", 3.0), ("Busy now", 1.0)]);
}

#[test]
fn pepa_throughputs_in_closed_form() {
    let rates = |model, wanted: &[(&str, f64)]| assert_steady("m.pepa", model, "throughput", wanted);
    rates("P = (a, 1).P + (a, 1).P; Q = (a, 5).Q; P[2] <a> Q", &[("a", 4.0)]);
    rates(
        "P = (a, 1).P + (b, 2).P; Q = (a, 0.5).Q + (c, 3).Q; (P <*> Q) / {b}",
        &[("a", 0.5), ("tau", 2.0), ("c", 3.0)],
    );
    rates("P = (a, 3 * T).(x, 1).P + (a, _).(y, 1).P; Q = (a, 1).Q; P <a> Q", &[("x", 0.375), ("y", 0.125)]);
    rates("P = (a, 2).P + (b, 1).P; P[3][a]", &[("a", 2.0), ("b", 3.0)]);
    rates("P = (a, 2).P; Q = (a, 3).Q; Pair = P <a> Q; Pair[3]", &[("a", 6.0)]);
    assert_steady("m.pepa", "P = (a, 1).Q + (b, 3).Stop; Q = (c, 0).P; P[4]", "measures", &[("P", 0.0), ("Q", 1.0)]);
}

#[test]
fn pepa_mistakes() {
    assert_snapshot!(linted(
        "m.pepa",
        &[
            "P = (a, 1.Q;\nQ = (b 1).P;\nP",
            "N = 10;\nP = (a, 1).P;\nP[N]",
            "P = (a, 1).P;",
            "r = 1;\nP = (a, rr).Qq;\nQ = (b, -r).P + (c, infty + 1).(P || Q);\nP",
            "P = Q + (a, 1).P;\nQ = P;\nP",
            "P = (a, 1).P;\nP[-1]",
            "P = (go, 1).(a, infty).P;\nQ = (a, 1).Q;\nP[500] / <a> <a> Q",
            "P = (a, 1).P + (a, T).P;\nQ = (a, 1).Q;\nP <a> Q",
            "P = (send, 1).P;\nQ = (send, 1).Q + (b, 1).Q;\nR = (c, 1).R;\nP <sned> Q <b> P",
        ]
    ));
}

#[test]
fn a_passive_action_that_is_never_reached_is_no_error() {
    let model = "P = (a, 1).P + (never, 1).(b, infty).P; Q = (a, 2).Q; P <a, never> Q";
    assert_steady("m.pepa", model, "throughput", &[("a", 1.0)]);
}

#[test]
fn paloma_mistakes() {
    assert_snapshot!(linted(
        "m.paloma",
        &[
            "#states\nS(1) := ?(a, 1)@IR{1}.S(1) + (b, 1)@Pr{1}.S(1);\n#agents\nS(1)",
            "#states\nS(1) := (a, 1).S(1);",
            "#params\nparam a = b;\nparam b = a;\n#states\nS := (x, a).S;\n#agents\nS",
            "#params\nparam v = [1, 2];\n#states\nfor i in 1..3 {\n  S(i) := (a, 1).S(i + 1) + (b, v[i]).S(1)\n    \
             + ?(c, 1.5).S(1) + !(d, |S|).S(1) + !(c, 1)@IR{locl}.S(1);\n}\n#agents\nS(1)[-2] || S(2)[0.5]",
            "#states\nS := ?(a, 1)@Pr{|S|}.I;\nI := !(a, 1).I;\n#agents\nS[3] || I",
            "#states\nS := ?(a, 0.7).I + ?(a, 0.7).S;\nI := !(a, 1).I;\n#agents\nS || I",
            "#states\nS := ?(a, 1).S + !!(a, 1).S;\n#agents\nS",
        ]
    ));
}

#[test]
fn a_probability_that_grows_past_one_is_an_error_with_its_trace() {
    let model = "#states\nS := ?(a, 1)@Pr{|I| / 2}.I;\nI := !(a, 1).I;\n#agents\nS[3] || I";
    assert_snapshot!(Session::with("m.paloma", model).transcript("explore m.paloma"));
}

#[test]
fn paloma_places_parameters_and_declared_measures() {
    let model = "#params param n = 3; param hop = [1, 2, 4]; #states
        for i in 1..n { S(i) := sum j in [1, 2, 3] where j = i % n + 1: ((in, hop[i] / 2).S(j) + (in, hop[i] / 2).S(j)); }
        #agents for i in 1..n where i != 2 { S(i)[3.5 * 2] }";
    let session = Session::with("m.paloma", model);
    session.write("m.props", "param total = 14; measure share = (sum i in 2..n: |S(i)|) / total; R{share}=? [ S ];");
    let value =
        |options: &str| session.json(&format!("check m.paloma {options}"))["properties"][0]["value"].as_f64().unwrap();
    assert!((value("") - 3.0 / 7.0).abs() < 1e-7);
    assert!((value("--const 'hop=[1, 1, 2]' --formula 'R{S(3)}=? [ S ]'") - 2.8).abs() < 1e-7);
    assert_eq!(session.run("check m.paloma --formula 'AG (forall i in 1..n: |S(%i)| <= |S|)'").exit, 0);
    assert!(session.run("check m.paloma --formula 'AG |S(4)| = 0'").stderr.contains("`S(4)` is not defined"));
    assert!(session.run("explore m.paloma --const hopp=1").stderr.contains("did you mean `hop`?"));
}

#[test]
fn models_that_are_too_large_are_refused() {
    let doubled = |operator: &str| (0..60).map(|i| format!("A{} = A{i} {operator} A{i};", i + 1)).collect::<String>();
    for (name, model) in [
        ("m.pepa", format!("A0 = (a, 1).A0; {} A60", doubled("||"))),
        ("m.pepa", format!("A0 = (a, 1).A0; {} A60", doubled("+"))),
        ("m.pepa", format!("P = (a, {}1).P; P", "-".repeat(100_000))),
        ("m.pepa", format!("P = (a, {}1).P; P", "1 + ".repeat(100_000))),
        ("m.pepa", format!("P = (a, 1).P; {}P{}", "(".repeat(100_000), ")".repeat(100_000))),
        ("m.pepa", "P = (a, 1).P + (a, 1).Q; Q = (a, 1).P; P[40][a]".into()),
        ("m.pepa", "P = (a, 1).P; P[1e12]".into()),
        ("m.paloma", "for i in 1..1e12 { S(i) := nil; } #agents S(1)".into()),
        ("m.paloma", format!("S := {}(a, 1).S; #agents S", "sum i in 1..1: ".repeat(100_000))),
        ("m.paloma", "S := ?(a, 0.5).I; I := !(a, 1).I; #agents S[1e7] || I".into()),
    ] {
        let said = Session::with(name, &model).run(&format!("explore {name}"));
        assert!(said.exit == 2 && said.stderr.contains("limit"), "{:.60}: {:.300}", model, said.stderr);
    }
}

#[test]
fn prism_keeps_the_structure_where_it_can() {
    let session =
        Session::with("m.pepa", "S = (init, 2).F;\nF = (a, 1).S;\nR = (init, infty).(b, 3).R;\nS[5] <init> R");
    session.write("m.paloma", "S := ?(a, 0.5).I;\nI := !(a, 1).I;\nmeasure max = 2 * |I|;\n#agents\nS[2] || I");
    let exports = ["m.pepa", "m.paloma", "m.paloma --max-states 1"];
    assert_snapshot!(exports.map(|model| session.transcript(&format!("export {model} --to prism"))).join("\n"));
}

#[test]
fn a_measure_may_have_the_name_of_a_function_that_it_calls() {
    let session = Session::with("m.pepa", "P = (a, 1).Q; Q = (b, 1).P; P[2]");
    session.write("m.props", "measure min = min(|P|, |Q|);");
    assert!((session.json("steady m.pepa")["measures"]["min"].as_f64().unwrap() - 0.5).abs() < 1e-8);
}
