//! Constructs of related languages, which must be named where they are refused.

use insta::assert_snapshot;

use crate::session::Session;

/// Each model, then its first error and that error's help.
fn complaints(name: &str, models: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let complaint = |model: &str| {
        let said = Session::with(name, model).run(&format!("lint {name}"));
        assert!(said.exit == 2 && said.stderr.contains(&format!("[{name}:1:")), "{model}\n{}", said.stderr);
        let first = |mark: &str| said.stderr.lines().find_map(|line| line.split_once(mark)).unwrap_or_default().1;
        format!("{model}\n    {}: {}\n", first("error: "), first("help: "))
    };
    models.into_iter().map(|model| complaint(model.as_ref())).collect()
}

#[test]
fn carma_processes_of_the_calculus() {
    let states = ["a*.b*.P", "nil", "P + a*.P", "a*.P | b*.P", "a*.(P | P)", "a*{ x += 1; }.P", "a*{ this.x = 1; }.P"];
    let slips = ["a*.P Q = a*.P", "a*{ x = 1 2; }.P"];
    let component = |body| format!("component C() {{ store {{ x = 0; }} behaviour {{ P = {body}; }} init {{ P }} }}");
    assert_snapshot!(complaints("m.carma", states.into_iter().chain(slips).map(component)));
}

#[test]
fn carma_of_early_versions_and_from_java() {
    let models = [
        "measures { measure m = 1; }",
        "system S { collective { new C(1..3); } }",
        "system S { collective { new C(1)[3]; } }",
        "component C(enum a, Z) {}",
        "component C() { store { record p := {x := 1}; } }",
        "fun double f() { return 1; }",
        "const N = Uniform(1, 2);",
        "fun int f(list<int> l) { foreach x in l { return x; } }",
        "fun int f(int n) { while (n > 0) { return 1; } }",
        "fun int f() { for (int i = 0; i < 1; i++) { return 1; } }",
    ];
    assert_snapshot!(complaints("m.carma", models));
}

#[test]
fn relatives_of_pepa() {
    let models = [
        "'A' = (a, 1).'A'; 'A'",
        "P = (a, 1).P; P \\ {a}",
        "P = (a, 1).P; P ⋈ P",
        "P = (a, 1).P; P | P",
        "A = (a, 1) << A; A[1]",
        "kineticLawOf a : fMA(1);",
        "P = (a, 1).P; G{P[3]} <a> H{P}",
        "P = (a, 1).P; P; odes(stopTime = 1);",
        "P(n) = (a, 1).P(n + 1); P(0)",
        "P = if x then (a, 1).P; P",
        "P = (a, 1).0; P",
        "P = a.P; P",
        "P = (a, 1).P (b, 1).P; P",
    ];
    assert_snapshot!(complaints("m.pepa", models));
}

#[test]
fn relatives_of_paloma() {
    let bodies = ["(a, 1).0", "(a, 1).(b, 1).S", "(a, 1).S || S"];
    assert_snapshot!(complaints("m.paloma", bodies.map(|body| format!("S := {body}; #agents S"))));
}
