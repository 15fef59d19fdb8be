//! Property files as the users of PRISM and UMC write them.

use insta::assert_snapshot;
use serde_json::json;

use crate::session::Session;

/// It is still up at time t with probability e^(-2t).
const BULB: &str = "wear = 2;\nUp = (fail, wear).Down;\nDown = (stay, 1).Down;\nUp\n";

const PRISM: &str = r#"// No semicolon follows a property.
const double T = 1/2;
const int k;
label "dark" = lit < 1 || lit > 1;
formula lit = Up * k;

"soon": P=? [ F<=T "dark" ]
P=? [ G<=2*T
      !"dark" ]
R{"lit"}=? [ I=T ]
"both": P>=0.5 [ F<=T "dark" ]
  & S>0.9 [ "dark" ]
"#;

fn bulb(properties: &str) -> Session {
    let session = Session::with("bulb.pepa", BULB);
    session.write("bulb.props", properties);
    session
}

#[test]
fn a_prism_file_runs_unchanged() {
    for (options, t) in [("", 0.5_f64), ("--const T=3", 3.0)] {
        let found = &bulb(PRISM).json(&format!("bulb.pepa --const k=1 {options}"))["properties"];
        for (at, truth) in [1.0 - (-2.0 * t).exp(), (-4.0 * t).exp(), (-2.0 * t).exp()].into_iter().enumerate() {
            assert!((found[at]["value"].as_f64().unwrap() - truth).abs() < 1e-8, "{found}");
        }
        assert_eq!(json!([found[0]["name"], found[3]["name"], found[3]["verdict"]]), json!(["soon", "both", "holds"]));
    }
    let study = bulb(PRISM).json("bulb.pepa --const k=1 --const T=0,1 --prop soon");
    assert_eq!(study["study"][0]["properties"][0]["value"], 0.0);
}

#[test]
fn what_is_not_read_is_named() {
    let files = [
        ("const int k;\nP=? [ F<=k Down=1 ]", "`k` has no value"),
        ("formula a = b; formula b = a;\nP=? [ F a=1 ]", "`a` is defined by itself"),
        ("const double wear = 1;", "`wear` has a meaning already"),
        ("property p expect fails = P=? [ F Down=1 ];", "a query has no verdict"),
        ("filter(max, P=? [ F Down=1 ])", "PRISM's `filter`"),
        ("Pmax=? [ F Down=1 ]", "PRISM's `Pmax`"),
        ("A [ G Down=1 ]", "PRISM's `A [ path ]`"),
        ("P=? [ F \"deadlock\" ]", "PRISM's label \"deadlock\""),
        ("P=? [ F pow(Up, 2) = 1 ]", "PRISM's function `pow`"),
        ("P=? [ F (Up = 1 ? 1 : 0) = 1 ]", "PRISM's `c ? a : b`"),
        ("1 - P=? [ F Down=1 ]", "PRISM's arithmetic"),
        ("R{Up}=? [ F Down=1 ]", "PRISM's rewards up to a target"),
    ];
    for (file, words) in files {
        let said = bulb(file).run("lint bulb.pepa");
        assert!(said.exit == 2 && said.stderr.contains(words), "{file}: {}", said.stderr);
    }
    let doubling: String = (0..40).map(|at| format!("formula f{at} = f{0} + f{0};\n", at + 1)).collect();
    assert!(bulb(&(doubling + "formula f40 = Up; P=? [ F f0 = 1 ]")).run("bulb.pepa").stderr.contains("limit"));
}

#[test]
fn an_abc_file_may_hold_instances_and_named_formulas() {
    let session = Session::with("m.abc", "component K attributes: a behaviour: init ()@(false).[a := a + 1]nil end");
    let properties = "C : K(a -> 1)\nD[2] : K(a -> [5][0]);\nlabel two = C.a = 2;\nconst double half = 3/2;\n\
        F1: AF (D2.a = 6 and \"two\");\nF2: C.a >= half;\nmax X: A[X U FINAL]";
    session.write("m.props", properties);
    let found = session.json("m.abc");
    let verdicts = found["properties"].as_array().unwrap().iter().map(|found| json!([found["name"], found["verdict"]]));
    assert_eq!(json!(verdicts.collect::<Vec<_>>()), json!([["F1", "holds"], ["F2", "fails"], ["formula1", "holds"]]));
}

#[test]
fn a_suite_shows_values_and_the_command_that_repeats_an_estimate() {
    let session = bulb(
        "Soon: P=? [ F<=1 Down=1 ]\nSeen: P>=0.99 [ F<=1 occur(fail) ]\nproperty Lasts expect fails = S>0 [ Up=1 ];",
    );
    assert_snapshot!(session.transcript("test . --seed 5 --alpha 0.001 --github"));
    let junit = session.run("test . --seed 5 --format junit").stdout;
    assert!(junit.contains("Down=1 ]: 0.864664717 (numerical") && junit.contains("failures=\"1\""), "{junit}");
    let found = &session.json("test . --seed 5")["models"][0]["properties"];
    assert_eq!(json!([found[0]["status"], found[1]["status"], found[1]["seed"]]), json!(["passed", "failed", 5]));
}
