//! `--shard` and `merge`: the merged result is the single run's, and nothing else is accepted.

use proptest::prelude::*;
use serde_json::Value as Json;

use crate::session::{Session, project_file};

fn counters() -> Session {
    Session::with("m.abc", include_str!("shards/counters.abc"))
}

fn printers() -> Session {
    let session = Session::with("m.props", "measure third = |Waiting| / 3;");
    session.run("new m.pepa");
    session
}

/// Writes the shards, and gives their names, the last first.
fn divide(session: &Session, command: &str, count: u32) -> String {
    let write = |index| {
        let said = session.run(&format!("{command} --shard {index}/{count} -o {index}.json"));
        assert!(session.path(&format!("{index}.json")).exists(), "{}", said.stderr);
        format!("{index}.json ")
    };
    (1..=count).rev().map(write).collect()
}

#[track_caller]
fn agrees(session: &Session, command: &str, count: u32, formats: &[&str]) {
    let files = divide(session, command, count);
    // The shards are all that a merge needs.
    let elsewhere = Session::new();
    for file in files.split_whitespace() {
        elsewhere.write(file, std::fs::read(session.path(file)).unwrap());
    }
    for format in formats {
        let single = session.run(&format!("{command} --format {format}"));
        let merged = elsewhere.run(&format!("merge {files} --format {format}"));
        assert_eq!(merged.stderr, single.stderr, "{command} in {count}");
        assert_eq!(merged.stdout, single.stdout, "{command} in {count}");
        assert_eq!(merged.exit, single.exit, "{command} in {count}");
    }
}

fn read(session: &Session, file: &str) -> Json {
    serde_json::from_slice(&std::fs::read(session.path(file)).unwrap()).unwrap()
}

#[test]
fn a_merged_sweep_is_the_single_run() {
    let session = counters();
    let whole = session.json("check m.abc");
    assert_eq!(whole["warnings"].as_array().unwrap().len(), 1, "one pattern occurs on one input, and one on none");
    assert!(!whole["coverage"].as_array().unwrap().is_empty());
    assert!(whole["properties"][4]["trace"]["branches"].is_array());
    for (command, count) in [
        ("explore m.abc", 4),
        ("explore m.abc --sample 11 --seed 5", 3),
        ("check m.abc", 1),
        ("check m.abc", 5),
        ("check m.abc --count-failures", 3),
        ("check m.abc --prop Late --prop Early --prop Branching", 4),
        ("check m.abc --formula 'AG A.key < 20' --prop Early --const top=2 --split-steps", 3),
        ("check m.abc --sample 25 --seed 3", 4),
        ("check m.abc --sample 25 --seed 3 --count-failures", 2),
        ("check m.abc --max-states 17 --seed 1", 3),
        ("check m.abc --input k=3", 3),
    ] {
        agrees(&session, command, count, &["text", "json"]);
    }
}

/// How far a large system is explored depends on which properties are still open, which a later shard cannot know.
#[test]
fn counts_agree_where_a_shard_explores_more_than_the_single_run() {
    let command = "check m.abc --const top=140 --sample 20 --seed 1 --prop Reaches --formula 'AG A.key mod 3 > 0'";
    let session = counters();
    assert_eq!(session.json(command)["complete"], false);
    agrees(&session, command, 4, &["json"]);
}

#[test]
fn a_model_error_counts_only_if_the_single_run_comes_to_it() {
    let session = counters();
    let faulty = "--formula 'AG (A.key > 2 or A.n < 2) and AG 60 / (58 - A.key) /= 99'";
    for (options, exit) in [("", 1), ("--prop Ends", 1), ("--count-failures", 2)] {
        let command = format!("check m.abc {faulty} {options}");
        assert_eq!(session.run(&command).exit, exit, "{command}");
        assert_eq!(session.run(&format!("{command} --shard 20/20 --formula 'AG 1 / (58 - A.key) < 9'")).exit, 2);
        agrees(&session, &command, 12, &["text"]);
    }
}

#[test]
fn property_and_graph_files_travel_with_the_shards() {
    let model = include_str!("shards/counters.abc").replace("const top = 3;", "const top = |dimacs(\"g.col\")|;");
    let session = Session::with("my models/m.abc", model);
    session.write("my models/g.col", "p edge 2 1\ne 1 2\n");
    session.write("my models/m.props", "property Beside = AG A.key < 30;");
    session.write("more.props", "property Given = AG A.key < 50;");
    agrees(&session, "check 'my models/m.abc' --props more.props --props './my models/m.props'", 2, &["text"]);
}

#[test]
fn merged_runs_are_the_single_run_to_the_last_digit() {
    let session = printers();
    let simulate = "simulate m.pepa --time 3 --samples 4 --seed 8";
    agrees(&session, &format!("{simulate} --runs 101"), 3, &["csv", "json", "text"]);
    agrees(&session, &format!("{simulate} --runs 2 --measure third --confidence 0.9"), 3, &["json"]);
    session.run("merge 1.json 2.json 3.json --plot merged.svg");
    session.run(&format!("{simulate} --runs 2 --measure third --confidence 0.9 --plot single.svg"));
    assert_eq!(std::fs::read(session.path("merged.svg")).unwrap(), std::fs::read(session.path("single.svg")).unwrap());

    let formulas = "--formula 'P>0.9 [ F<=1 |Waiting| = 2 ]' --formula 'R{third}=? [ C<=2 ]' --prop NoDeadlock \
        --formula 'P>0.1 [ F<=2 occur(cool) ]' --prop AllWaitSoon";
    let check = format!("check m.pepa {formulas} --runs 300 --seed 2");
    agrees(&session, &format!("{check} --engine statistical"), 4, &["text", "json"]);
    assert_eq!(read(&session, "1.json")["properties"][3]["runs"], 75);
    agrees(&session, &format!("{check} --engine statistical --max-steps 6"), 3, &["json"]);
    agrees(&session, &check, 2, &["json"]);
}

#[test]
fn a_merged_study_is_the_single_run() {
    let session = printers();
    let formats = ["text", "json", "csv"];
    agrees(&session, "check m.pepa --const writing=0.5:0.5:2 --const writers=2,4", 3, &formats);
    agrees(&session, "steady m.pepa --const cooling=1:3", 4, &formats);
    agrees(&session, "check m.pepa --const writers=1:3 --prop AllWaitSoon --engine statistical --seed 4", 2, &formats);
    agrees(&session, "steady m.pepa --const cooling=1,2,-1,3", 2, &["csv"]);
    agrees(&counters(), "check m.abc --const top=1:3", 2, &formats);
}

#[test]
fn work_that_cannot_be_divided_is_refused_and_leaves_no_shard() {
    let session = printers();
    let commands = [
        "simulate m.pepa --time 1",
        "simulate m.pepa --time 1 --seed 1 --plot p.svg",
        "check m.pepa --prop AllWaitSoon --engine statistical --runs 10",
        "check m.pepa --prop AllWaitSoon --engine statistical --seed 1",
        "check m.pepa --prop AllWaitSoon --engine statistical --runs 10 --const writers=1:4",
        "check m.pepa --prop AllWaitSoon",
        "steady m.pepa",
    ];
    let transcripts = commands.map(|command| session.transcript(&format!("{command} --shard 2/2 -o 2.json")));
    assert!(!session.path("2.json").exists());
    insta::assert_snapshot!(transcripts.join("\n"));
}

#[test]
fn a_shard_alone_never_says_holds() {
    let session = counters();
    for (shard, exit) in [("1/1", 3), ("2/3", 3), ("99/99", 3)] {
        let said = session.run(&format!("check m.abc --prop Ends --prop Vacuous --shard {shard}"));
        let json: Json = serde_json::from_str(&said.stdout).unwrap();
        assert_eq!((said.exit, &*said.stderr), (exit, ""));
        assert_eq!((&json["properties"][0]["verdict"], &json["complete"]), (&"unknown".into(), &false.into()));
    }
    assert_eq!(session.run("check m.abc --prop Early --shard 2/3").exit, 1);
    assert_eq!(session.run("check m.abc --prop Ends --const top=1,2 --shard 1/1").exit, 3);
    let likely = "check m.pepa --formula 'P>0.1 [ F<=9 |Waiting| > 0 ]' --engine statistical --runs 99 --seed 1";
    assert_eq!([likely, &format!("{likely} --shard 1/1")].map(|command| printers().run(command).exit), [0, 3]);
}

#[test]
fn what_is_not_one_whole_is_refused() {
    let session = counters();
    divide(&session, "check m.abc --sample 30 --seed 1", 3);
    let other = |name: &str, arguments: &str| drop(session.run(&format!("{arguments} -o {name}.json")));
    other("seed", "check m.abc --sample 30 --seed 2 --shard 3/3");
    other("options", "check m.abc --sample 30 --seed 1 --const top=2 --shard 3/3");
    other("count", "check m.abc --sample 30 --seed 1 --shard 3/4");
    other("command", "explore m.abc --sample 30 --seed 1 --shard 3/3");
    other("short", "check m.abc --sample 30 --seed 1 --shard 3/3 --max-memory 1K");
    other("whole", "check m.abc --format json");
    session.write("m.abc", include_str!("shards/counters.abc").replace("0..59", "0..58"));
    other("model", "check m.abc --sample 30 --seed 1 --shard 3/3");
    let edit = |name: &str, place: &str, value: Json| {
        let mut json = read(&session, "3.json");
        *json.pointer_mut(place).unwrap() = value;
        session.write(&format!("{name}.json"), json.to_string());
    };
    edit("release", "/shard/job/release", "0.0.1".into());
    edit("format", "/shard/format", 999.into());
    edit("version", "/version", 999.into());
    edit("empty", "/shard/parts", Json::Array(Vec::new()));
    session.write("torn.json", &read(&session, "3.json").to_string()[..40]);

    let thirds = "2 seed options count command short model whole release format version empty torn absent".split(' ');
    let mut commands: Vec<String> = thirds.map(|third| format!("merge 1.json 2.json {third}.json")).collect();
    commands.extend(
        [
            "merge 2.json",
            "merge 1.json 2.json 3.json --seed 4",
            "merge 1.json 2.json 3.json -o 2.json",
            "check m.abc --sample 30 --shard 1/2",
            "check m.abc --shard 1/2 --format text",
            "check m.abc --shard 0/2",
            "check m.abc --shard 3/2",
        ]
        .map(String::from),
    );
    let transcripts: Vec<String> = commands.iter().map(|command| session.transcript(command)).collect();
    assert!(transcripts.iter().all(|transcript| transcript.ends_with("[exit 2]\n")), "{}", transcripts.concat());
    insta::assert_snapshot!(transcripts.join("\n").replace(env!("CARGO_PKG_VERSION"), "THIS"));
}

#[test]
fn the_order_of_options_and_the_resources_may_differ_between_shards() {
    let session = counters();
    session.run("m.abc --count-failures --const top=2 --shard 1/2 -o 1.json --threads 1");
    session.run("--const=top=2 check --timeout 500 --shard=2/2 --count-failures ./m.abc -qo 2.json");
    assert_eq!(session.json("merge 1.json 2.json"), session.json("check m.abc --count-failures --const top=2"));
}

#[test]
fn a_shard_cannot_make_a_merge_write_a_file() {
    let session = counters();
    divide(&session, "explore m.abc", 1);
    for options in [vec!["--output=planted"], vec!["-o", "planted"]] {
        let mut json = read(&session, "1.json");
        json["shard"]["job"]["options"] = options.into();
        session.write("1.json", json.to_string());
        assert_eq!(session.run("merge 1.json").exit, 2);
        assert!(!session.path("planted").exists());
    }
}

/// Users keep their shards. Never write these again: mend the reader, or add a format.
#[test]
fn stored_shards_still_merge() {
    let session = Session::new();
    let merged = |name: &str| {
        let files = [1, 2].map(|index| project_file(&format!("tests/cli/shards/format1-{name}-{index}.json")));
        let said = session.command("merge --format json").args(files).output().unwrap();
        serde_json::from_slice::<Json>(&said.stdout).unwrap_or_else(|_| panic!("{said:?}"))
    };
    let sweep = merged("sweep");
    let verdicts: Vec<&Json> = sweep["properties"].as_array().unwrap().iter().map(|found| &found["verdict"]).collect();
    assert_eq!(verdicts, ["holds", "holds", "fails", "fails", "fails", "holds", "holds"]);
    assert_eq!((&sweep["inputs"], &sweep["properties"][3]["input"]["k"]), (&59.into(), &44.into()));
    assert_eq!(sweep["properties"][2]["trace"]["steps"][0]["events"][0], "send(A,tick,0)");
    let (series, runs, study) = (merged("series"), merged("runs"), merged("study"));
    insta::assert_snapshot!(format!(
        "{}\n{}\n{}",
        series["rows"], runs["properties"][0]["value"], study["study"][2]["measures"]
    ));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: proptest::test_runner::RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_failures_in_any_division_agree(keys in prop::collection::vec(0..64_u32, 1..4), count in 2..7_u32) {
        let formulas: String = keys.iter().map(|key| format!(" --formula 'AG [send(A, late)] A.n < 9 and A.key /= {key}'")).collect();
        agrees(&counters(), &format!("check m.abc{formulas}"), count, &["json"]);
    }
}
