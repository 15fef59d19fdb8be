//! What a user reads: the words of evidence, and the warnings about vacuity.

use std::fmt::Write;

use abccheck_lts::{InputIndex, Label, Trace, Value};

use crate::harness::Job;
use crate::system::{State, System, label};

/// A proposal, then either a cycle or an answer and an end.
pub fn example() -> System {
    let send =
        |who, what, n| Label { name: "send".into(), terms: vec![Value::atom(who), Value::atom(what), Value::Int(n)] };
    let state = |x, p, steps: &[(&[Label], usize)]| State {
        x,
        p,
        steps: steps.iter().map(|(labels, to)| (labels.to_vec(), *to)).collect(),
    };
    System::of(&[
        state([0, 0], true, &[(&[send("C1", "propose", 1)], 1)]),
        state([1, 0], true, &[(&[], 2), (&[send("C2", "yes", 1), label("b", &[3, 2])], 4)]),
        state([1, 1], true, &[(&[label("a", &[1])], 3)]),
        state([2, 1], false, &[(&[label("a", &[2])], 2)]),
        state([2, 0], true, &[]),
    ])
}

fn write_trace(text: &mut String, trace: &Trace, indent: &str) {
    for at in 0..=trace.steps.len() {
        for (_, remark) in trace.remarks.iter().filter(|(step, _)| *step == at) {
            writeln!(text, "{indent}({remark})").unwrap();
        }
        for (_, branch) in trace.branches.iter().filter(|(step, _)| *step == at) {
            writeln!(text, "{indent}branch:").unwrap();
            write_trace(text, branch, &format!("{indent}    "));
        }
        if let Some(step) = trace.steps.get(at) {
            let labels: Vec<_> = step.story.labels.iter().map(Label::to_string).collect();
            let mark = if trace.loop_start == Some(at) { "cycle from " } else { "" };
            writeln!(text, "{indent}{mark}{{{}}}", labels.join(" ")).unwrap();
        }
    }
    writeln!(text, "{indent}=> {}", trace.conclusion).unwrap();
}

#[test]
fn evidence_says_why() {
    let formulas = [
        "AF (FINAL and not has_x(*, 0))",
        "AF FINAL",
        "AG p",
        "AG (FINAL implies C1.x + C2.x > n)",
        "AG [b($old, $new)] (%new >= %old)",
        "AG [send($who, propose)] AF {send(%who, yes)}",
        "AG [send($who, propose)] A[{not a} W {send(%who)}]",
        "AG (EF FINAL implies AF FINAL)",
        "AG EF FINAL",
        "AG <true>",
        "AG [a(2)] false",
        "AX AX {tau}",
        "AF AG C2.x = 0",
        "A[C2.x = 0 U FINAL]",
        "forall c in Cell: AG %c.x < 2",
        "has_x(C2, 1)",
        "EF (FINAL and forall c in Cell: %c.x /= 1)",
        "EG not FINAL",
        "E[p W false]",
        "EX <<a($i)>> C1.x > %i",
        "EX AX EF C1.x = 2",
        "not EF not p",
        "min Z: FINAL or AX Z",
        "max Z: p and [true] Z",
        "max X: min Y: <a(1)> X or <not a(1)> Y",
        "AX (min Z: (FINAL and not p) or EX Z)",
        "EF false",
        "AG A >= 0",
    ];
    let mut job = Job::new(&example(), &formulas);
    job.check(0);
    let mut text = String::new();
    for (property, formula) in formulas.iter().enumerate() {
        writeln!(text, "{formula}: {:?}", job.checker.verdict(property)).unwrap();
        job.trace(property).inspect(|trace| write_trace(&mut text, trace, "    "));
    }
    insta::assert_snapshot!(text);
}

#[test]
fn vacuous_parts_are_warned_about() {
    let formulas = [
        "AG [a(5)] false",
        "AG not has_x(C2, 2)",
        "AG [a and b] false",
        "AG (C1.x > 5 implies p)",
        "AG ((has_x(*, 9) and p) implies FINAL)",
        "AG [a($i)] (%i > 5 implies p)",
        "forall i in 3..4: AG (C1.x = %i implies AF FINAL)",
        "AG (EG C1.x = 0 implies p)",
        "AG (p or [send(C2, yes)] has_x(C1, 2))",
        "true or (C2.x = 1 implies p)",
        "AG [a($i)] (%i > 1 implies AF {a(%i)})",
    ];
    let warnings = |job: &Job, property| {
        job.checker
            .vacuity()
            .warnings(property, InputIndex::MAX)
            .into_iter()
            .map(|warning| warning.message)
            .collect::<Vec<_>>()
    };
    let mut together = Job::new(&example(), &formulas);
    together.check(0);
    let mut text = String::new();
    for (property, formula) in formulas.iter().enumerate() {
        let mut alone = Job::new(&example(), &[formula]);
        alone.check(0);
        assert_eq!(warnings(&alone, 0), warnings(&together, property), "{formula}");
        writeln!(text, "{formula}\n    {:?}", warnings(&alone, 0)).unwrap();
    }
    insta::assert_snapshot!(text);
}

#[test]
fn one_input_on_any_thread_ends_a_warning() {
    let system = System::new(|input, _| State { x: [input as i64, 0], ..State::default() });
    let [mut first, mut second] = [(); 2].map(|()| Job::new(&system, &["AG not has_x(C1, 2)"]));
    for input in [3, 0] {
        first.check(input);
    }
    second.check(2);
    let mut merged = first.checker.vacuity().clone();
    assert_eq!(merged.warnings(0, InputIndex::MAX).len(), 1);
    merged.merge(second.checker.vacuity());
    assert_eq!([1, 2, InputIndex::MAX].map(|last| merged.warnings(0, last).len()), [1, 0, 0]);
}
