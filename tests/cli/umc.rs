//! `export --to umc`. What the text means is tested in tests/outside/test_umc.py.

use insta::assert_snapshot;

use crate::exports::fixtures;
use crate::session::Session;

/// For each transition of a component: the process, the counter that it waits for, and those that it can leave.
fn counters(umc: &str, component: &str, slot: usize) -> Vec<(u32, u32, Vec<u32>)> {
    let numbers = |text: &str, sign: &str| -> Vec<(u32, u32)> {
        let pair = |rest: &str| {
            let (process, rest) = rest.split_once(&format!("] {sign} "))?;
            Some((process.parse().ok()?, rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?))
        };
        text.split(&format!("pc[{slot}][")).skip(1).filter_map(pair).collect()
    };
    let transition = |rest: &str| {
        let text = rest.split("\n}").next().unwrap();
        let (process, entry) = numbers(text, "=")[0];
        (process, entry, numbers(text, ":=").into_iter().map(|(_, exit)| exit).collect())
    };
    umc.split(&format!("SYS.{component}.s0 ->")).skip(1).map(transition).collect()
}

/// The shape of the thesis's Example 4.2: a send from 1 through 2 to 3, and an input back to 1.
#[test]
fn a_send_takes_two_numbers_and_recursion_returns_to_the_entry() {
    let umc = fixtures().run("export suitors.abc --to umc").stdout;
    assert_eq!(counters(&umc, "A", 0), [(0, 1, vec![3, 2]), (0, 2, vec![3]), (0, 3, vec![1])]);
}

/// The shape of its Example 4.3: three copies, each an input from 1 to 2 and then a choice of sends to 4 and 6.
#[test]
fn a_choice_shares_its_entry_and_each_copy_has_a_counter() {
    let umc = fixtures().run("export suitors.abc --to umc").stdout;
    let copy = |p| [(p, 1, vec![2]), (p, 2, vec![4, 3]), (p, 3, vec![4]), (p, 2, vec![6, 5]), (p, 5, vec![6])];
    assert_eq!(counters(&umc, "H", 2), [0, 1, 2].map(copy).concat());
    assert!(umc.contains("pc := [[1], [1], [1, 1, 1]];"));
    assert!(umc.contains("pc[2][2] = 1 and msg.length = 2 and pc[2][1] /= 1"), "copies start in order");
    assert_eq!(umc.matches("bound[2][0] := 0;").count(), 2, "a finished process forgets its variables");
}

#[test]
fn a_driver_functions_labels_and_watches() {
    assert_snapshot!(fixtures().transcript("export lottery.abc --to umc"));
}

#[test]
fn a_pinned_input_needs_no_driver() {
    let pinned = "export lottery.abc --to umc --input drawn=[2] --input ticket[2]=1 --input ticket[1]=";
    let umc = fixtures().run(&format!("{pinned}1")).stdout;
    assert!(umc.contains("balls -> [[2], 0, 0]") && !umc.contains("Driver") && !umc.contains("start"), "{umc}");
    assert!(fixtures().run(&format!("{pinned}2")).stderr.contains("exclude"));
}

#[test]
fn keywords_are_renamed_and_text_stays_in_comments() {
    let umc = fixtures().run("export hostile.abc --to umc").stdout;
    assert!(umc.lines().all(|line| line.starts_with("--") || !line.contains(['"', '&', '\\', '%', '#'])));
    let (head, tail) = (umc.split("Transitions:").next().unwrap(), umc.split("end System;").nth(1).unwrap());
    assert_snapshot!(format!("{head}...{tail}"));
}

fn model(behaviour: &str, declarations: &str) -> String {
    format!(
        "component T attributes: a behaviour:\n  let {{ {behaviour} }}\n  init P end\n\
         C : T(a -> 0)\nD : T(a -> 1)\n{declarations}\n"
    )
}

#[test]
fn what_umc_cannot_express_is_refused_at_its_line() {
    let refusal = |(behaviour, declarations)| {
        Session::with("m.abc", model(behaviour, declarations)).transcript("export m.abc --to umc -q")
    };
    let cases = [
        ("P := (tt)(x).(('seen', $x)@(tt).nil | P)", ""),
        ("P := (a + 4000000000)@(tt).nil", ""),
        ("P := ({[a, 1], [0, a]})@(tt).nil", ""),
        ("P := (tt)(x).[a := x]P", "watch sum = C.a + D.a;"),
        ("P := nil", "input g in graphs(8);"),
        ("P := (a)@(tt).nil |^20000 P", ""),
    ];
    assert_snapshot!(cases.map(refusal).concat());
}
