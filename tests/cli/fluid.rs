//! `abccheck fluid`.

use insta::assert_snapshot;

use crate::session::{Session, project_file};

fn example(name: &str) -> Session {
    let study = name.split_once('.').unwrap().0;
    Session::with(name, std::fs::read(project_file(&format!("models/{study}/{name}"))).unwrap())
}

fn last(report: &serde_json::Value, rows: &str, measure: &str) -> f64 {
    report[rows].as_array().unwrap().iter().rfind(|row| row["measure"] == measure).unwrap()["mean"].as_f64().unwrap()
}

/// Location 2 is empty throughout, so its perception function is 1 / 0.
#[test]
fn an_epidemic_is_logistic_in_any_population() {
    let model = "param n = 1; for i in 1..2 {
          S(i) := ?(contact, 0.5)@Pr{1 / (|S(i)| + |I(i)|)}.I(i); I(i) := !(contact, 2)@IR{local}.I(i);
        } #agents S(1)[99 * n] || I(1)[n]";
    let session = Session::with("m.paloma", model);
    for n in [1.0, 1e6, 1e18] {
        let report = session.json(&format!("fluid m.paloma --time 5 --const n={n:e}"));
        let exact = 100.0 * n / (1.0 + 99.0 * (-5.0_f64).exp());
        assert!((last(&report, "rows", "I") / exact - 1.0).abs() < 1e-7, "{n}");
    }
}

/// The values are SciPy's, from the equations written out.
#[test]
fn flu_under_three_policies() {
    let session = example("flu.paloma");
    for (policy, spared) in [("sigma=1", 229.8303), ("sigma=0.1", 261.12115), ("eta=0.25", 732.88935)] {
        let report = session.json(&format!("fluid flu.paloma --time 40 --const {policy}"));
        assert!((last(&report, "rows", "S") - spared).abs() < 1e-3, "{policy}");
    }
}

#[test]
fn runs_approach_the_fluid_limit_and_are_drawn_over_it() {
    let session = example("client_server.pepa");
    let gap = |scale: u32| {
        let options = format!("--time 1 --const scale={scale} --runs 2000 --seed 1 --plot m.svg");
        let report = session.json(&format!("fluid client_server.pepa {options}"));
        (last(&report, "rows", "Think") - last(&report, "simulated", "Think")).abs() / f64::from(scale)
    };
    assert!(gap(1) > 0.05 && gap(100) < gap(1) / 5.0, "{} and {}", gap(1), gap(100));
    let plot = std::fs::read_to_string(session.path("m.svg")).unwrap();
    assert!(plot.contains("2,000 runs") && plot.contains("<polygon"));
}

/// The servers are all but never idle, so the populations' own rates differ by the number of clients.
#[test]
fn passive_servers_set_the_pace_of_any_number_of_clients() {
    let model = "n = 1; C = (ask, 1).D; D = (rest, 0.5).C; S = (ask, infty).B; B = (work, 1).S; C[10 * n] <ask> S[n]";
    for n in [1e3, 1e6, 1e9] {
        let report = Session::with("m.pepa", model).json(&format!("fluid m.pepa --time 100 --const n={n:e}"));
        assert!((last(&report, "rows", "D") / (2.0 * n) - 1.0).abs() < 1.0 / n + 1e-7, "{n}");
    }
}

#[test]
fn equations_and_refusals() {
    let session = example("client_server.pepa");
    session.write("r.paloma", std::fs::read(project_file("models/rumour/rumour.paloma")).unwrap());
    session.write("m.pepa", "A = (a, 2).B;\nB = (a, infty).A;\nC = (a, infty).D;\nD = (a, 3).C;\nA <a> C");
    let commands = ["client_server.pepa --equations", "r.paloma --equations", "m.pepa --time 1", "r.paloma"];
    assert_snapshot!(commands.map(|options| session.transcript(&format!("fluid {options}"))).join("\n"));
    let csv = session.run("fluid client_server.pepa --time 1 --samples 2 --measure Client").stdout;
    assert!(
        csv.starts_with("time,measure,mean,sd,low,high\n0,Client,6,,,\n0.5,Client,") && csv.lines().count() == 4,
        "{csv}"
    );
}

/// A thousand agents that leave at this rate.
fn decay(rate: &str) -> Session {
    let model = format!(
        "component A() {{ behaviour {{ P = leave*.kill; }} init {{ P }} }}
measure left = #{{ A[P] | true }};
system S {{ collective {{ new A()<1000>; }} environment {{ rate {{ leave* {{ return {rate}; }} }} }} }}"
    );
    Session::with("m.carma", model)
}

/// Nothing happens before these, so a solver that is not told of them steps right over.
#[test]
fn short_pulses_of_a_rate_are_not_missed() {
    for (rate, integral) in [
        ("(now > 60.0 && now < 60.001 ? 1000.0 : 0.0)", 1.0),
        ("(now % 24.0 < 0.5 ? 0.2 : 0.0)", 0.5),
        ("exp(-pow(now - 70.0, 2.0))", std::f64::consts::PI.sqrt()),
        ("max(0.0, 1.0 - abs(now - 33.0))", 1.0),
        ("1.0 / (1.0 + exp(50.0 * (60.0 - now))) / (1.0 + exp(50.0 * (now - 61.0)))", 1.0),
        ("(sin(PI * now / 10.0) > cos(PI / 1000.0) ? 10.0 : 0.0)", 1.0),
        ("(int(now) % 10 == 3 ? left / 10000.0 : 0.0)", 2.0_f64.ln()),
        ("(now == 5.0 || now > now ? 1.0 : 0.01)", 1.0),
    ] {
        let left = last(&decay(rate).json("fluid m.carma --time 100 --samples 1"), "rows", "left");
        assert!((left / 1000.0 - f64::exp(-integral)).abs() < 1e-6, "{left} are left by {rate}");
    }
}

#[test]
fn a_rate_or_a_probability_out_of_range_is_an_error_unless_it_is_so_only_between_whole_counts() {
    let epidemic = |chance| {
        Session::with("m.paloma", format!("S := ?(c, 1)@Pr{{{chance}}}.I; I := !(c, 1).I; #agents S[10] || I"))
    };
    for (said, complaint) in [
        (decay("0.01 - now / 5000.0").run("fluid m.carma --time 99"), "the rate of `leave*` is negative at time 50.0"),
        (decay("left - 2000.0").run("fluid m.carma --time 99"), "the rate of `leave*` is negative at time 0.0"),
        (epidemic("|I|").run("fluid m.paloma --time 9"), "probability of reacting is above 1"),
    ] {
        assert!(said.exit == 2 && said.stderr.contains(complaint) && said.stderr.contains("[m."), "{}", said.stderr);
    }
    assert!((last(&decay("left - 1.0").json("fluid m.carma --time 99"), "rows", "left") - 1.0).abs() < 1e-6);
    assert!((last(&epidemic("1 / (|S| + 0.5)").json("fluid m.paloma --time 99"), "rows", "I") - 11.0).abs() < 1e-6);
}
