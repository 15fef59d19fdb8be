//! How formulas are read, and how wrong ones are refused.

use std::fmt::Write;

use abccheck_checker::Verdict;
use abccheck_lts::random_stream;
use rand::seq::IndexedRandom;

use crate::harness::{Job, deeply, parse};
use crate::wording::example;

#[test]
fn every_spelling_means_what_it_should() {
    let true_ones = [
        "tt -> false | ~FINAL & p",
        "¬FINAL ∧ (p ∨ ff) && !FINAL",
        "(false || p) => 1 ∈ {2, 1} ∧ 3 ∉ 1..2 ∧ 3 not in []",
        "p or p and false",
        "false implies false implies false",
        "not (AG p and true) and (AX C1.x = 1 and C1.x = 0)",
        "<send(C1, propose)> and <sent(C1, 'propose', 1)> and <send(*, \"propose\", 1, *, *)>",
        "<send(C1, [propose, 1])> and not <send(C1, [propose])> and <send(C1, [$m, $i])> (%m = propose and %i = 1)",
        "EF {send(C2, yes)} and EF {b(n + 1, n)} and yes = 7",
        "EF {send($1, *, $2) and b(%2 + 2)} %1 = C2",
        "<> p and [] p and EX {} p and E[U FINAL] and not A[{not a} W {b}] and (AF {send} | false)",
        "<send><tau><a>(not p) and <send><<a>>C1.x>1 and [[a]][[a]]false",
        "EX % a comment\n <send(*, yes, $x)> /* another */ %x = 1 // and one\n-- more\n",
        "7 / 2 = 3 and -7 / 2 = -3 and -7 mod 3 = 2 and 7.0 / 2 = 3.5 and 2 * 3 + 1 == 7 and 1e1 = 10",
        "EX (A / 2 > 0 and C1.x / 2 = 0 and A > 1 / 2 and |A| + |S(0)| = 2 and S(n / 2) = 0 and |S(1)|<1)",
        "EX (false | |A| = 1) and A < 1 and A[A < 2 U A = 1]",
        "(1 + 2) * 3 = 9 and [1, 2] = 1..2 and {2, 1} ++ {0} -- {1} = [0, 2] and [1] + [1] /= [1]",
        "EX (C1.v.hd = 1 and C1.v.tl = [] and |C1.v| = 1 and C1.v[0] = 1 and C1.v.max = min(3, 1, abs(-2)))",
        "twice(n) = 4 and (if C1.x = 0 and n > 1 then 1 else 1 / 0) = 1 and 'propose' /= 1",
        "forall c in Cell, i in 1..n: %c.x = 0 and has_x(C[%i], 0) and S(i - 1) = 0 and exists d in Cell: %d /= %c",
        "forall i in 1..2: <send(*, *, $i)> %i = 1",
        "(exists i in []: true) = false",
        "EX min Z: FINAL or <true> Z",
        "max Z: not not Z and (not Z implies false)",
    ];
    let texts: Vec<_> = true_ones.iter().flat_map(|text| [text.to_string(), format!("not ({text})")]).collect();
    let mut job = Job::new(&example(), &texts);
    job.check(0);
    for (property, text) in texts.iter().enumerate() {
        assert_eq!(job.checker.verdict(property), Verdict::from(property % 2 == 0), "{text}");
    }
}

#[test]
fn mistakes_are_located_and_explained() {
    let wrong = [
        "",
        "AG",
        "AG (p",
        "AG p)",
        "A[p U p)",
        "A[p p]",
        "p p",
        "p and",
        "AG #",
        "C1.x = 'yes",
        "p /* never",
        "C1.x = 99999999999999999999",
        "p and FINAL or p",
        "p implies p or p and p implies FINAL or p",
        "<a and b or tau>",
        "AG not has_y(*, 0) and EF pp",
        "ag p",
        "AF final",
        "a[p U p]",
        "EF send(C1)",
        "EF x",
        "x = 1",
        "<has_x>",
        "<propose>",
        "<sned(C1)>",
        "<send(C3, propse)>",
        "<send(C1, 'yess')>",
        "<send(propose)>",
        "<a(1, 2)> has_x(C1, 1, 2) and p(1)",
        "<a(C1.x)>",
        "C1.y = C3.x",
        "forall c in Cell: %c.xx = %d",
        "forall c in Cel: true",
        "forall c in 3: true",
        "forall c in C1.v: true",
        "S(5) = twice(1, 2)",
        "AG C1.x + 1",
        "%x = 1 %comment",
        "has_x($who, 0)",
        "<not a($i)> <a($j) or b> true",
        "E[{a($i)} U p]",
        "<b($i, $i)> $i = 1",
        "<a($i)> p and %i = 1",
        "min Z: not Z",
        "max Z: Z implies p",
        "max p: EX p",
        "AG {a} p",
        "AG [a]",
    ];
    let (system, mut report) = (example(), String::new());
    for text in wrong {
        writeln!(report, "{text}").unwrap();
        for found in parse(&system, text).1 {
            let span = found.span().unwrap();
            let marks = " ".repeat(span.start as usize - 1)
                + &"^".repeat(span.end.max(span.start + 1) as usize - span.start as usize);
            writeln!(report, "{marks} {:?}: {}", found.severity, found.message).unwrap();
            found.help.inspect(|help| writeln!(report, "    help: {help}").unwrap());
        }
        report.push('\n');
    }
    insta::assert_snapshot!(report);
}

#[test]
fn deep_nesting_is_refused() {
    let count = 100_000;
    let prefixes = ["(", "not ", "AG ", "<a> ", "min Z: ", "forall i in 1..2: ", "- ", "1 + ", "p implies ", "if "];
    let mut texts: Vec<_> = prefixes.iter().map(|prefix| format!("{}p", prefix.repeat(count))).collect();
    texts.extend([format!("<{}a>", "not ".repeat(count)), format!("C1.v{} = 1", ".tl".repeat(count))]);
    texts.push(format!("1 = {}", "| ".repeat(count)));
    texts.push(format!("forall {}j in 1..2: p", "i in 1..2, ".repeat(count)));
    deeply(|| {
        for text in texts {
            let (formula, errors) = parse(&example(), &text);
            assert!(
                formula.is_none() && errors.iter().any(|error| error.message.contains("nesting")),
                "{}",
                &text[..20]
            );
        }
        assert!(parse(&example(), &format!("{}p", "p and ".repeat(count))).0.is_some());
    });
}

#[test]
fn any_tokens_give_a_formula_or_an_error() {
    let words = "AG EF EX E A U W min Z : forall i in 1..2 not and or -> p has_x(*,1) FINAL C1.x %i = < > 1 | - S(0) \
        (p) (%i) [a($i)] <b> {a} {b($i)} [p{a}U{b}] [1] [[a]] <<a>> , . if then else";
    let words: Vec<_> = words.split_whitespace().collect();
    let (system, mut accepted) = (example(), 0);
    for seed in 0..40_000 {
        let random = &mut random_stream(7, seed);
        let text = (0..=seed % 7).map(|_| *words.choose(random).unwrap()).collect::<Vec<_>>().join(" ");
        match parse(&system, &text) {
            (None, errors) => assert!(errors.iter().any(|error| error.span().is_some()), "{text}"),
            (Some(_), _) => {
                let mut job = Job::new(&system, &[&text]);
                job.check(0);
                job.trace(0);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
