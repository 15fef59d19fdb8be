//! The mean field, against equations written out by hand, and the structural translation to PRISM.

use abccheck_lts::Translation;
use insta::assert_snapshot;

use crate::{load, measure, shown};

/// Checks the measures at time 1, which Runge and Kutta's method reaches.
#[track_caller]
fn assert_solution(text: &str, wanted: &[(&str, f64)]) {
    const STEPS: u32 = 400;
    let (model, h) = (load(text), 1.0 / f64::from(STEPS));
    let field = model.mean_field().unwrap();
    let mut x = field.initial();
    for step in 0..STEPS {
        let (start, mut slope) = (x.clone(), vec![0.0; x.len()]);
        for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let trial: Vec<_> = start.iter().zip(&slope).map(|(x, slope)| x + ahead * h * slope).collect();
            field.derivative((f64::from(step) + ahead) * h, &trial, &mut slope).unwrap();
            x.iter_mut().zip(&slope).for_each(|(x, slope)| *x += h * weight * slope / 6.0);
        }
    }
    for (name, exact) in wanted {
        let found = field.observe(&x, measure(&*model, name)).unwrap();
        assert!((found - exact).abs() < 1e-6 * exact.abs(), "{name} is {found}, not {exact}");
    }
}

const EPIDEMIC: &str = "
    component Person(int zone, process Z) { store { zone = zone; }
      behaviour { Well = cough*[zone == my.zone]().Ill; Ill = cough*<>.Ill; } init { Z } }
    measure ill = #{ Person[Ill] | true };
    system S { collective { new Person(0:1, Well)<990>; new Person(0, Ill)<10>; }
      environment { prob { cough*: 1.0 / #{ * | my.zone == sender.zone }; } rate { cough*: 3; } } }";

#[test]
fn a_broadcast_gives_the_logistic_curve() {
    assert_solution(EPIDEMIC, &[("ill", 1000.0 / (1.0 + 99.0 * (-3f64).exp()))]);
    let equations = load(EPIDEMIC).mean_field().unwrap().equations();
    assert_snapshot!(equations.iter().map(|(name, side)| format!("{name}: {side}\n")).collect::<String>());
}

const MARKET: &str = "
    component Seller() { behaviour { Open = sell<>.kill; } init { Open } }
    component Buyer(int greed) { store { greed = greed; } behaviour { Want = sell().Have; Have = use*.Want; } init { Want } }
    measure sellers = #{ Seller[*] | true };
    measure served = #{ Buyer[Have] | true };";

#[test]
fn a_unicast_is_shared_by_weight() {
    let system = "measure first = #{ Buyer[Want] | my.greed == 1 };
        measure law = #{ Buyer[Want] | my.greed == 2 } / pow(first / 500, 2);
        system S { collective { new Seller()<400>; new Buyer(1:2)<500>; } environment { weight { sell: receiver.greed; } rate { use*: 0; } } }";
    let left = 400.0 * (-1f64).exp();
    assert_solution(&format!("{MARKET} {system}"), &[("sellers", left), ("served", 400.0 - left), ("law", 500.0)]);
}

#[test]
fn births_counters_and_the_time_are_part_of_the_equations() {
    assert_solution(
        "fun real capped(int n) { if (n > 1000) return 0.0; return 1.0; }
         component Door() { behaviour { Open = come*.Open; } init { Open } }
         component Guest(int age) { store { age = age; } behaviour { In = leave*.kill; } init { In } }
         measure came = global.came; measure age = avg{ my.age };
         system S { collective { new Door(); } environment { store { came = 0; }
           rate { come*: 100 * cos(now) * capped(global.came); } update { come*: came := 2 + came - 1, new Guest(U(20, 40)); } } }",
        &[("came", 100.0 * 1f64.sin()), ("age", 30.0)],
    );
}

#[test]
fn what_prevents_a_mean_field_is_named() {
    let cases = [
        ("n = n + 1;", ""),
        ("n = int(RND);", ""),
        ("n = int(now);", ""),
        ("", "update { go* { g = 1 - g; } }"),
        ("", "update { go* { if (#{ * | true } < 9) { new C(); } } }"),
        ("", "rate { go*: [: 1, 2 :][#{ * | true }]; }"),
        ("", "rate { go*: max{ my.n }; }"),
    ];
    let report = cases.map(|(update, environment)| {
        let text = format!(
            "component C() {{ store {{ n = 0; }} behaviour {{ P = go*{{ {update} }}.P; }} init {{ P }} }}
             system S {{ collective {{ new C(); }} environment {{ store {{ g = 0; }} {environment} }} }}"
        );
        shown(&load(&text).mean_field().err().unwrap(), &text)
    });
    assert_snapshot!(report.join("\n"));
}

#[test]
fn prism_keeps_the_structure_where_that_is_exact() {
    let system = "system S { collective { new Seller()<2>; new Buyer(1:2); }
        environment { weight { sell: receiver.greed; } rate { use*: (sellers > 0 ? 0.5 : 2); } } }";
    assert_snapshot!(
        load(&format!("{MARKET} {system}")).translate(Translation::Prism, &Default::default()).unwrap().unwrap()
    );
    assert_eq!(load(EPIDEMIC).translate(Translation::Prism, &Default::default()).unwrap(), None);
}
