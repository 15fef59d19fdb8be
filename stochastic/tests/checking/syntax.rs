//! Spellings that must mean the same, and mistakes that must be refused.

use abccheck_stochastic::Settings;

use crate::table::Table;
use crate::{answer, parsed, simulation};

fn ring() -> Table {
    Table::new((0..5).map(|state| vec![((state + 1) % 5, 0, 2.0), ((state + 3) % 5, 1, 1.0)]).collect())
}

#[test]
fn spellings_agree() {
    for (short, long) in [
        ("F<=1 n > 1 & F = 0", "F<=1 ((n > 1) and (|F| = 0))"),
        ("F<=T n = 1 & S = 0 | n = 4", "F[0,0.5] ((n = 1 & S = 0) | n = 4)"),
        ("F<=1/2 F > 0", "eventually(T, F = 1)"),
        ("F<=2*T |S| >= 1", "F<=1 n >= 2"),
        ("F <= 0 U<=1 S >= 1", "until(1, F = 0, n >= 2)"),
        ("G<=2 n = 1 => F<=T n = 2", "always(2, implies(n = 1, eventually(T, n = 2)))"),
        ("forall i in 1..2: F<=%i n = i + 1", "and(F<=1 n = 2, F<=2 n = 3)"),
        ("exists(i : [1, 3], X n = i & occur(a))", "X occur(a)"),
        ("exists i in 1..2, j in 1..i-1: F<=1 n = i + j", "F<=1 n = 3"),
        ("(X n = 1) <=> (F<=1 n = 2)", "or(and(X n = 1, F<=1 n = 2), not(or(X n = 1, F<=1 n = 2)))"),
        ("n < 3 W<=1 n = 3", "(n < 3 U<=1 n = 3) | (G<=1 n < 3)"),
    ] {
        let settings = Settings { runs: Some(300), ..simulation(1) };
        let [short_value, long_value] =
            [short, long].map(|path| answer(&ring(), &format!("P=? [ {path} ]"), &settings).value.unwrap());
        assert!(short_value == long_value && 0.0 < short_value && short_value < 1.0, "{short}: {short_value}");
    }
}

#[test]
fn mistakes_are_refused() {
    let deep = format!("P=? [ {} n = 1 ]", "F ".repeat(100_000));
    let cases = [
        ("AG S >= 1", "UCTL"),
        ("P>=1.5 [ F n = 1 ]", "between 0 and 1"),
        ("P=0.5 [ F n = 1 ]", "equality"),
        ("P=? [ F<=-1 n = 1 ]", "not negative"),
        ("P=? [ F[2,1] n = 1 ]", "ends before"),
        ("P=? [ F<=n n = 1 ]", "cannot depend on the state"),
        ("P=? [ F m = 1 ]", "no measure"),
        ("P=? [ F occur(c) ]", "no event"),
        ("P=? [ F a ]", "is an event"),
        ("P=? [ G<=1 ]", "expected a formula"),
        ("P=? F n = 1", "not a whole query"),
        ("P>0 [ F P=? [ X n = 1 ] ]", "whole formula"),
        ("F P>0 [ X n = 1 ]", "about a state"),
        ("S=? [ occur(a) ]", "about a state"),
        ("AG P>0 [ X n = 1 ]", "does not mix"),
        ("R=? [ S ]", "expected `{`"),
        ("R{n}=? [ F n = 1 ]", "rewards up to a target"),
        ("R{changeTime(n)}=? [ S ]", "the past"),
        ("P=? [ forall i in 1..9999, j in 1..9999: n != i + j ]", "limit"),
        (&deep, "nesting"),
    ];
    std::thread::scope(|scope| {
        let check = || {
            for (text, words) in cases {
                let error = parsed(&ring(), text).unwrap_err();
                assert!(error.contains(words), "{text:.60}: {error}");
            }
        };
        std::thread::Builder::new().stack_size(abccheck_source::limits::STACK_SIZE).spawn_scoped(scope, check).unwrap();
    });
}
