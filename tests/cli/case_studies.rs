//! The models in `models/` and `bench/`. The counts were also found on independent models of the same protocols.

use serde_json::json;

use crate::session::{Session, project_file};

fn json(command: &str, model: &str, options: &str) -> serde_json::Value {
    Session::new().json(&format!("{command} '{}' {options}", project_file(model).display()))
}

#[test]
fn the_colouring_table() {
    let found = json("test", "models/colouring", "--count-failures");
    assert_eq!(json!([found["passed"], found["failed"], found["broken"]]), json!([6, 0, 0]));
    assert_eq!(found["models"][0]["properties"][1]["failing_inputs"], 7);
    assert_eq!(json!([found["models"][1]["states"], found["models"][1]["transitions"]]), json!([237_205, 528_059]));
}

/// The whole table takes too long for a test; `abccheck test models` checks it.
#[test]
fn a_sample_of_the_marriage_table_refutes_what_it_should_and_nothing_else() {
    let found = json("test", "models/marriage", "--sample 1000 --seed 1");
    let properties =
        found["models"].as_array().unwrap().iter().flat_map(|model| model["properties"].as_array().unwrap());
    for property in properties.clone() {
        let wanted = if property["expected"] == "fails" { "fails" } else { "unknown" };
        assert_eq!(property["verdict"], wanted, "{}", property["formula"]);
    }
    assert_eq!(properties.count(), 26);
}

#[test]
fn leases_repair_the_cache() {
    let fresh = |options| json("check", "models/protocols/stale_cache.abc", options)["properties"][1]["verdict"].take();
    assert_eq!([fresh(""), fresh("--const leases=true")], ["fails", "holds"]);
}

#[test]
fn the_benchmarks_have_the_graphs_of_their_promela_twins() {
    for (model, n, size) in [("colouring_ring", 12, [423_990, 1_894_744]), ("marriage_rivals", 7, [75_905, 340_472])] {
        let found = json("explore", &format!("bench/{model}.abc"), &format!("--const n={n}"));
        assert_eq!(json!([found["states"], found["transitions"]]), json!(size));
    }
}
