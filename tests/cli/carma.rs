//! CARMA through the commands, and its studies in `models/`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::session::{Session, project_file};

/// An M/M/1/3 queue at half load: its lengths have the long-run weights 8, 4, 2 and 1.
const QUEUE: &str = "const arrivals = 1.0;
component Queue() { store { n = 0; }
  behaviour { P = [n < 3] put(k){ n = n + k; }.P + [n > 0] serve*{ n = n - 1; }.P; } init { P } }
component Source() { behaviour { P = put<1>.P; } init { P } }
measure length = avg{ my.n };
measure at(int k) = #{ Queue[*] | my.n == k };
system Open { collective { new Queue(); new Source(); } environment { rate { put: arrivals; serve*: 2.0; } } }
";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Whether the interval of a series' last row holds a value.
fn ends_near(series: &Value, exact: f64) -> bool {
    let last = series["rows"].as_array().unwrap().last().unwrap();
    (number(&last["low"])..=number(&last["high"])).contains(&exact)
}

#[test]
fn every_analysis_gives_the_queue_s_closed_form() {
    let session = Session::with("m.carma", QUEUE);
    session.write(
        "m.props",
        "property Idle = S=? [ at(0) = 1 ]; property Soon = P=? [ F<=1 length = 1 ];
         property Served = AG [put(1)] AF {serve} true; property Short expect fails = AG length < 3;",
    );
    let checked = &session.json("check m.carma")["properties"];
    assert!((number(&checked[0]["value"]) - 8.0 / 15.0).abs() < 1e-8);
    assert!((number(&checked[1]["value"]) - (1.0 - f64::exp(-1.0))).abs() < 1e-8);
    assert_eq!(json!([checked[2]["verdict"], checked[3]["verdict"]]), json!(["holds", "fails"]));
    assert_eq!(checked[3]["trace"]["steps"].as_array().unwrap().len(), 3);
    assert_eq!(session.run("test .").exit, 0);

    let explored = session.json("explore m.carma");
    assert_eq!(json!([explored["states"], explored["transitions"]]), json!([4, 6]));
    assert!(session.run("export m.carma --to aut").stdout.starts_with("des (0, 6, 4)\n(0, \"put(1)"));

    let steady = session.json("steady m.carma");
    assert!((number(&steady["measures"]["length"]) - 11.0 / 15.0).abs() < 1e-8);
    assert!((number(&steady["throughput"]["put"]) - 14.0 / 15.0).abs() < 1e-8);
    assert!((number(&session.json("steady m.carma --const arrivals=2")["measures"]["length"]) - 1.5).abs() < 1e-8);
    assert!(ends_near(&session.json("simulate m.carma --time 30 --runs 4000 --seed 1"), 11.0 / 15.0));
}

/// The simulator and the mean field treat equal inputs as one, wherever they stand.
#[test]
fn a_repeated_input_is_one_chance_to_receive() {
    let model = "component Caller() { store { id = 1; } behaviour { P = ring[receiver.id == sender.id]<>.nil; } init { P } }
        component Twice() { store { id = 1; } behaviour { P = ring().A + ring().B; A = a*.A; B = ring().B; } init { P | B } }
        component Once(int id) { store { id = id; } behaviour { P = ring().A; A = a*.A; } init { P } }
        measure first = #{ Twice[A] | true };
        system S { collective { new Caller(); new Twice(); new Once(1:2); } }";
    let session = Session::with("m.carma", model);
    assert!((number(&session.json("steady m.carma")["measures"]["first"]) - 1.0 / 6.0).abs() < 1e-8);
    assert!(ends_near(&session.json("simulate m.carma --time 30 --runs 4000 --seed 1"), 1.0 / 6.0));
}

#[test]
fn a_fault_in_a_run_names_its_line_time_run_and_seed() {
    for (update, rate, reaction, line, complaint) in [
        ("n = n + 1;", "2.5 - sender.n", "", 4, "the rate of `a*` is negative"),
        ("l[2] = 1;", "1.0", "", 2, "the index 2 is out of range"),
        ("n = l[2] + 1;", "1.0", "", 2, "the index is out of range"),
        ("n = 1 / n;", "1.0", "", 2, "division by zero"),
        ("n = endless(n);", "1.0", "", 1, "the nesting of calls is past the limit"),
        ("", "1.0", "new A()<1000000>;", 2, "the population is past the limit"),
    ] {
        let model = format!(
            "fun int endless(int n) {{ return endless(n + 1); }}
             component A() {{ store {{ n = 0; l = [: 1 :]; }} behaviour {{ P = a*{{ {update} }}.P; }} init {{ P }} }}
             system S {{ collective {{ new A(); }} environment {{
               rate {{ a* {{ return {rate}; }} }} update {{ a* {{ {reaction} }} }} }} }}"
        );
        let said = Session::with("m.carma", model).run("simulate m.carma --time 100 --seed 3");
        let wanted = [complaint, &format!("[m.carma:{line}:"), "at time ", "run 1 ", "seed 3"];
        assert!(said.exit == 2 && wanted.iter().all(|part| said.stderr.contains(part)), "{}", said.stderr);
    }
}

#[test]
fn refusals() {
    let session = Session::with("timed.carma", QUEUE.replace("put: arrivals", "put: now"));
    let crowd = "component A(int x) { store { x = x; } }\nsystem Big { collective { new A(U(0, 1))<2000000000>; } }\n";
    session.write("two.carma", format!("{QUEUE}{crowd}"));
    let commands = ["explore timed.carma", "explore two.carma", "explore two.carma --system Big"];
    assert_snapshot!(commands.map(|command| session.transcript(command)).join("\n"));
}

fn study(command: &str, model: &str, options: &str) -> Value {
    Session::new().json(&format!("{command} '{}' {options}", project_file(&format!("models/{model}")).display()))
}

#[test]
fn collaboration_evens_out_the_stations_with_or_without_a_peak() {
    for peak in [false, true] {
        let measures = "--measure plainImbalance,collaborativeImbalance";
        let options = format!("--const PEAK={peak} --time 170 --samples 1 --runs 30 --seed 1 {measures}");
        let rows = &study("simulate", "bikes/towns.carma", &options)["rows"];
        assert!(number(&rows[2]["low"]) > number(&rows[3]["high"]), "{rows}");
    }
}

#[test]
fn a_longer_limit_is_met_more_often_in_the_car_park() {
    let answered = |limit| {
        let options = format!("--prop Answered --const LIMIT={limit} --runs 200 --seed 1");
        number(&study("check", "parking/parking.carma", &options)["properties"][0]["value"])
    };
    assert!(answered(2) < 0.1 && (0.55..0.85).contains(&answered(10)) && answered(40) > 0.95);
}

#[test]
fn the_finite_studies_have_their_expected_verdicts() {
    for (model, properties) in [("bikes/village.carma", 7), ("wildfire", 5)] {
        let found = study("test", model, "");
        assert_eq!(json!([found["passed"], found["failed"]]), json!([properties, 0]), "{model}");
    }
}
