//! Probabilistic properties, `steady` and parameter studies.

use insta::assert_snapshot;

use crate::session::Session;

/// Room for two jobs. At these rates the long-run probabilities are 9/19, 6/19 and 4/19.
pub const QUEUE: &str = "arrival = 2; service = 3; limit = 1;
Empty = (put, arrival).One;
One = (put, arrival).Full + (take, service).Empty;
Full = (take, service).One;
Empty";

const VISITORS: &str = "component Door() { store { } behaviour { Open = arrive*.Open; } init { Open } }
measure total = global.arrivals;
system Museum {
  collective { new Door(); }
  environment {
    store { arrivals = 0; }
    rate { arrive* { return 3.0; } }
    update { arrive* { arrivals = global.arrivals + 1; } }
  }
}";

fn transcripts(session: &Session, commands: &[&str]) -> String {
    commands.iter().map(|command| session.transcript(command)).collect::<Vec<_>>().join("\n")
}

#[test]
fn answers_name_their_engine_and_guarantee() {
    let session = Session::with("queue.pepa", QUEUE);
    session.write(
        "queue.props",
        "property First = P=? [ F<=limit |Empty| = 0 ];
        property Live = AG not FINAL;
        property Rare = S<0.25 [ Full = 1 ];
        property Again = P=? [ F<=1 (occur(take) & (F<=1 occur(take))) ];
        property Calm = P>=0.9 [ G<=2 Full = 0 ];",
    );
    assert_snapshot!(transcripts(&session, &["queue.pepa --seed 1", "queue.pepa --seed 1 --engine statistical -q"]));
}

#[test]
fn an_infinite_model_is_simulated_and_says_so() {
    let session = Session::with("museum.carma", VISITORS);
    let found = session.json("museum.carma --formula 'P=? [ F<=0.5 total > 0 ]' --max-states 1000 --seed 1");
    let (answer, exact) = (&found["properties"][0], 1.0 - (-1.5f64).exp());
    assert!(answer["interval"][0].as_f64().unwrap() < exact && exact < answer["interval"][1].as_f64().unwrap());
    assert!(answer["verdict"].is_null() && answer["fallback"].as_str().unwrap().contains("state limit"));
    assert_snapshot!(transcripts(
        &session,
        &[
            "museum.carma --formula 'P=? [ F<=1 total > 2 ]' --max-states 50 --engine numerical",
            "museum.carma --formula 'P=? [ G total >= 0 ]' --max-states 50 --max-steps 100 --seed 1",
            "museum.carma --formula 'R{total}=? [ S ]' --max-states 50 --max-steps 100 --seed 1",
            "steady museum.carma --max-states 50",
        ]
    ));
}

#[test]
fn steady_gives_means_and_throughputs() {
    let session = Session::with("queue.pepa", QUEUE);
    let found = session.json("steady queue.pepa --minimise");
    assert!((found["measures"]["Full"].as_f64().unwrap() - 4.0 / 19.0).abs() < 1e-12);
    assert!((found["throughput"]["take"].as_f64().unwrap() - 30.0 / 19.0).abs() < 1e-12);
    assert_snapshot!(session.transcript("steady queue.pepa"));
}

#[test]
fn minimising_merges_what_the_formula_cannot_tell_apart() {
    let session = Session::with("twins.pepa", "A = (a, 1).B + (a, 1).C; B = (b, 4).A; C = (c, 4).A; A");
    let found = session.json("twins.pepa --formula 'S=? [ A = 1 ]' --minimise");
    assert_eq!((&found["states"], &found["properties"][0]["minimised"]["states"]), (&3.into(), &2.into()));
    assert!((found["properties"][0]["value"].as_f64().unwrap() - 2.0 / 3.0).abs() < 1e-12);
}

#[test]
fn a_study_has_a_row_for_each_value() {
    let session = Session::with("queue.pepa", QUEUE);
    let study = "queue.pepa --formula 'P=? [ F<=limit Empty = 0 ]' --const limit=0.1:0.1:0.3";
    let found = session.json(study);
    assert_eq!(found["study"][2]["constants"]["limit"], 0.3);
    assert!((found["study"][2]["properties"][0]["value"].as_f64().unwrap() - 1.0 + (-0.6f64).exp()).abs() < 1e-12);
    let csv = session.run(&format!("{study} --format csv")).stdout;
    assert!(csv.starts_with("limit,formula1,formula1_low,formula1_high\n0.1,0.181269246") && csv.lines().count() == 4);
    assert_snapshot!(transcripts(
        &session,
        &[
            &format!("{study} --const arrival=1,2 --formula 'S<0.1 [ Full = 1 ]' --plot study.svg"),
            "steady queue.pepa --measure Full --const service=1:3",
        ]
    ));
    assert!(std::fs::read_to_string(session.path("study.svg")).unwrap().contains("arrival"));
}

#[test]
fn bad_usage_is_explained() {
    assert_snapshot!(transcripts(
        &Session::with("queue.pepa", QUEUE),
        &[
            "queue.pepa --formula 'P=? [ F G Full = 1 ]' --engine numerical",
            "queue.pepa --formula 'P>=90 [ F<=1 Ful = 1 ]'",
            "queue.pepa --const arrival=3:1:2",
            "queue.pepa --const arrival=0:1e-9:1",
            "queue.pepa --plot queue.svg",
            "simulate queue.pepa --time 1 --const arrival=1,2",
        ]
    ));
}

#[test]
fn the_search_of_one_unbounded_counter_ends_early() {
    let model = "component Queue() { store { n = 0; }
          behaviour { P = come*<>{ n = n + 1; }.P + [my.n > 0] go*<>{ n = n - 1; }.P; } init { P } }
        measure length = max{ my.n | true };
        system S { collective { new Queue(); } environment { rate { come* { return 1.0; } go* { return 2.0; } } } }";
    let found =
        Session::with("m.carma", model).json("m.carma --formula 'S=? [ length = 0 ]' --seed 1")["properties"][0].take();
    let searched = found["fallback"].as_str().unwrap().split(' ').find_map(|word| word.parse::<u32>().ok()).unwrap();
    assert!(searched < 400_000 && (found["value"].as_f64().unwrap() - 0.5).abs() < 0.02, "{found}");
}
