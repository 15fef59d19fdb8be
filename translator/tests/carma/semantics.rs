//! The rules of communication, against values worked out by hand.

use std::collections::BTreeMap;

use abccheck_lts::{Halt, Steps, random_stream};

use crate::{assert_means, load, measure};

/// Checks the rate from the initial state to each value of the measure `m`, and that the simulator agrees with it.
/// The models take one step.
#[track_caller]
fn assert_rates(text: &str, wanted: &[(i64, f64)]) {
    let model = load(text);
    let (mut cursor, mut steps, mut rates) = (model.cursor().unwrap(), Steps::new(true), BTreeMap::new());
    let initial = cursor.start(0).unwrap().unwrap();
    cursor.expand(&initial, &mut steps).unwrap();
    for step in steps.iter() {
        let mut target = initial.clone();
        step.apply(&mut target);
        let value = cursor.observe(&target, measure(&*model, "m")).unwrap().number().unwrap();
        *rates.entry(value as i64).or_insert(0.0) += step.rate;
    }
    let is_right =
        rates.len() == wanted.len() && rates.iter().zip(wanted).all(|(a, b)| *a.0 == b.0 && (a.1 - b.1).abs() < 1e-12);
    assert!(is_right, "{rates:?}");
    let total: f64 = rates.values().sum();
    assert_means(text, 1000.0, &[("m", rates.iter().map(|(&value, rate)| value as f64 * rate / total).sum())]);
}

fn pair(sender: &str, receiver: &str, rest: &str) -> String {
    format!(
        "component S() {{ store {{ x = 1; only = 5; }} behaviour {{ P = {sender}; }} init {{ P }} }}
         component R(int x) {{ store {{ x = x; got = 0; }} behaviour {{ P = {receiver}; }} init {{ P }} }} {rest}"
    )
}

#[test]
fn each_copy_hears_a_broadcast_with_the_probability_once() {
    let rest = "measure m = 10 * #{ R[*] | my.got == 1 } + #{ R[*] | my.got == 2 };
        system T { collective { new S(); new R(0)<2>; } environment { prob { a* { return 0.5; } } rate { a*: 16; } } }";
    let text = pair("a*<>.nil", "a*(){ got = 1; }.nil + a*(){ got = 2; }.nil", rest);
    assert_rates(&text, &[(0, 4.0), (1, 4.0), (2, 1.0), (10, 4.0), (11, 2.0), (20, 1.0)]);
}

#[test]
fn a_component_has_one_weight_however_many_inputs_it_enables() {
    let rest = "measure m = max{ my.got };
        system T { collective { new S(); new R(1); new R(2)<2>; } environment { weight { a: receiver.x; } rate { a: 10; } } }";
    let text = pair("a<>.nil", "a(){ got = x; }.nil + [x == 1] a(){ got = 7; }.nil", rest);
    assert_rates(&text, &[(1, 1.0), (2, 8.0), (7, 1.0)]);
}

#[test]
fn a_bare_name_in_a_predicate_is_the_partner_s() {
    let rest = "measure m = max{ my.got }; system T { collective { new S(); new R(1:3); } }";
    assert_rates(
        &pair("a[x == my.x + 1]<4>.nil", "a[x == 1 && v > my.x](v){ got = 10 * x + v; }.nil", rest),
        &[(24, 1.0)],
    );
}

#[test]
fn an_attribute_that_the_partner_lacks_is_none() {
    let rest = "measure m = #{ R[P] | true }; system T { collective { new S(); new R(0); } }";
    for (predicate, left) in
        [("only != 1", 0), ("only == 5", 1), ("!(only > 9)", 1), ("true || only > 9", 0), ("only > 9 || true", 1)]
    {
        assert_rates(&pair(&format!("a*[{predicate}]<>.nil"), "a*().nil", rest), &[(left, 1.0)]);
    }
    assert_rates(&pair("a*.nil", "a*().nil", rest), &[(1, 1.0)]);
}

#[test]
fn a_component_updates_in_order_and_the_environment_at_once() {
    let rest = "measure m = 1000 * max{ my.only } + 100 * global.a + 10 * global.b + max{ my.got };
        system T { collective { new S(); new R(0); } environment { store { a = 1; b = 2; }
          update { go* { a = global.b; b = global.a + #{ R[P] | true } + sender.x; } go* { a = 9; } } } }";
    assert_rates(&pair("go*<x>{ x = 3; only = x; }.nil", "go*(v){ got = v; }.nil", rest), &[(3231, 1.0)]);
}

#[test]
fn a_function_changes_the_attribute_that_it_is_given_and_no_copy() {
    assert_rates(
        "const L = [: 0, 0 :];
         fun int put(list<int> l, int v) { l[1] = l[1] + v; return v; }
         component C() { store { a = L; b = L; n = 0; } behaviour { P = go*{ b = a; n = put(a, 4) + put(L, 1); a.add(7); }.nil; } init { P } }
         measure m = max{ 1000 * my.a[1] + 100 * my.a[2] + 10 * (my.b[1] + L[1]) + global.g[1] };
         system T { collective { new C(); } environment { store { g = L; n = 0; } update { go* { n = put(global.g, 2); } } } }",
        &[(4702, 1.0)],
    );
}

#[test]
fn a_component_does_not_hear_itself_but_hears_its_copies() {
    let text = |copies: u32| {
        format!(
            "component C() {{ behaviour {{ Give = a<>.nil; Take = a().nil; }} init {{ Give | Take }} }}
             system T {{ collective {{ new C()<{copies}>; }} }}"
        )
    };
    for (copies, events) in [(1, 0), (2, 2)] {
        let mut run = load(&text(copies)).run().unwrap();
        run.restart(0, random_stream(0, 0)).unwrap();
        assert_eq!(run.advance(f64::INFINITY, 10).unwrap(), (events, Halt::Final));
    }
}

#[test]
fn random_arguments_are_drawn_for_each_copy() {
    assert_means(
        "component C(int x) { store { x = x; y = NORMAL(2.0, 3.0); } }
         measure mixed = (min{ my.x } < max{ my.x });
         measure square = avg{ my.y * my.y };
         system T { collective { new C(U[0:1])<3>; } }",
        1.0,
        &[("mixed", 0.75), ("square", 13.0)],
    );
}

#[test]
fn a_random_rate_is_drawn_for_each_copy() {
    // Both draw 0 a quarter of the time, and then nothing ever happens. The second then draws 0 half the time.
    let text = "component C() { behaviour { P = go*.kill; } init { P } } measure left = #{ * | true };
        system T { collective { new C()<2>; } environment { rate { go* { return U(0.0, 1.0); } } } }";
    assert_means(text, 100.0, &[("left", 0.25 * 2.0 + 0.75 * 0.5)]);
}

#[test]
fn a_million_identical_agents_decay_as_one_count() {
    let model = load(
        "component C() { behaviour { P = go*.kill; } init { P } } measure left = #{ * | true };
         system T { collective { new C()<1000000>; } }",
    );
    let mut run = model.run().unwrap();
    run.restart(0, random_stream(0, 0)).unwrap();
    run.advance(0.1, u64::MAX).unwrap();
    let left = run.observe(measure(&*model, "left")).unwrap().number().unwrap();
    assert!((left - 1e6 * (-0.1f64).exp()).abs() < 1300.0, "{left}");
}
