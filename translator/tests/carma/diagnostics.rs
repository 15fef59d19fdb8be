//! What a user is told about a model that is wrong, surprising, or past a limit.

use abccheck_lts::random_stream;
use insta::assert_snapshot;

use crate::{compile, load, on_a_worker, shown};

const SYSTEM: &str = "system S { collective { } }";

fn reports(texts: &[&str], lint: bool) -> String {
    texts.iter().map(|text| compile(text, lint).1).collect::<Vec<_>>().join("\n")
}

#[test]
fn syntax_errors() {
    let report = reports(
        &[
            "",
            "const A = 1;",
            "const A = 1 fun int f() { return ; } measure m = #{ C[ | true }; component C() { behaviour { P = a<1.P; } }",
            "const A = 'a';",
            "/* never closed",
            "system S { collective { new C() } }",
            "system A { collective { } } system B { collective { } }",
        ],
        false,
    );
    assert_snapshot!(report);
}

#[test]
fn wrong_names_and_types() {
    let report = reports(
        &["const LOOP = AGAIN; const AGAIN = LOOP; const BIG = 2147483648; const BIG = 1;
           record Point = [int x, itn y];
           fun int f(int n) { new Bus(); n; return 0.5 + now; }
           fun bool g(Point p) { return p.z + [x := 1] + sqr(2) + f() + size(3) + #{ * | true }; }
           fun real noise() { return RND; } fun real hidden() { return noise(); }
           component Bus(int start) {
             store { seats = 0; seats = 1; const fare = 2; }
             behaviour {
               Wait = [seats] go*<hidden()>{ seat = 1; seats = start; fare = true; }.Wiat + go*(a, b).nil + stop(){ global.n = 1; }.nil;
               Ride = [U(1, 2) == 1] ring<sender.seats>.kill;
             }
             init { Wait }
           }
           measure m = #{ Bus[Rid] | my.seats == 1.0 } + now;
           system S { space Grid(1) collective { new Buss(1); new Bus(1, 2); }
             environment { rate { og* { return 1; } ring* { return 1; } ring { return receiver.seats; } } update { ring { sender.seats = 1; } } } }"],
        false
    );
    assert_snapshot!(report);
}

#[test]
fn lint_names_the_differences_and_the_traps() {
    let text = "record P = [int x]; const N = 3; const RARE = 1 / 360; const L = [: 1 :]; const SHARED = U(1, 10);
        space G() { nodes { a; } }
        fun int f(list<int> l, set<P> s) { list<int> m = l; m[0] = 1; for i from 1 to N { l[i] = 2 * i % 3; } return size(a.incoming(a)); }
        component A() { store { x = 0.0; y = 0.0; l = L; }
          behaviour { P = [now > 1.0] b*[y != 0.0]<>{ x = RND; y = x; l.remove(0); }.P + alone{ x = now; }.P; } init { P } }
        component B(int n) { behaviour { Q = b*().Q + b*().nil; } init { Q } }
        system S { space G() collective { for (i; i < 9; i + 1) { new A(); } new B(0:N); }
          environment { store { g = 0; } prob { b*: 1.0 / #{ B[Q] | g > 0 }; } rate { b*: now; alone: RND; }
            update { b* { g = 1; g = global.g + 1; } } } }";
    assert_snapshot!(reports(&[text], true));
    assert_eq!(compile(text, false).1.lines().count(), 1, "a run warns only of the random constant");
}

#[test]
fn limits_while_loading() {
    let texts = [
        format!("const A = {}1{};", "(".repeat(100_000), ")".repeat(100_000)),
        format!("const A = 1{};", " + 1".repeat(100_000)),
        format!("const A = {}true;", "!".repeat(100_000)),
        format!("fun int f() {{ {} return 1; }}", "if (true) ".repeat(100_000)),
        format!("fun {}int{} f() {{ }}", "list<".repeat(100_000), ">".repeat(100_000)),
        (0..6000).map(|n| format!("const C{n} = C{};", n + 1)).collect::<String>() + "const C6000 = 0;",
        "fun int f(int n) { return f(n + 1); } const A = f(0);".into(),
        format!("fun int f(int n) {{ return f(n){}; }} const A = f(0);", " + 1".repeat(4000)),
        "fun int f() { list<int> l = [: 0 :]; for i from 0 to 99 { l = l + l; } return 0; } const A = f();".into(),
        "record R = [R next]; fun R f() { R r; for i from 0 to 9999 { r = [next := r]; } return r; } const A = f();"
            .into(),
        "fun int f() { return A; } const A = f();".into(),
        "component C(int n) { } system T { collective { new C(0:2000000000); } }".into(),
        "component C(int n) { } system T { collective { new C(0:1:0); } }".into(),
        "component C() { } system T { collective { new C()<MAXINT>; } }".into(),
    ];
    for text in texts {
        let text = if text.contains("system") { text } else { text + SYSTEM };
        let (model, report) = compile(&text, false);
        assert!(
            model.is_none() && ["limit", "never ends", "itself"].iter().any(|word| report.contains(word)),
            "{text:.80}: {report}"
        );
    }
    assert!(compile(&format!("const A = 1{}; {SYSTEM}", " + 1".repeat(4900)), false).0.is_some());
}

#[test]
fn faults_in_a_run_and_obstacles_to_exploring() {
    let cases = [
        ("", "rate { go*: 2 - 3 * sender.n; }"),
        ("", "rate { go*: 1.0 / sender.n; }"),
        ("", "rate { go*: 1.0 - now; }"),
        ("", "prob { go*: 1.5; }"),
        ("l[n] = 1;", ""),
        ("n = l[n] + 1;", ""),
        ("n = 1 / (n - 1);", ""),
        ("n = forgetful();", ""),
        ("n = int(RND);", "update { go* { new C()<9000000>; } }"),
        ("n = forever();", ""),
    ];
    let mut report = String::new();
    for (update, environment) in cases {
        let text = format!(
            "fun int forgetful() {{ }} fun int forever() {{ list<int> l = [: 1 :];
               for i from 0 by 0 to 1 {{ l = (size(l) < 1000 ? l + l : tail(l)); }} return 0; }}
             component C() {{ store {{ n = 0; l = [: 0 :]; }} behaviour {{ P = go*<>{{ n = n + 1; {update} }}.P + go*().P; }} init {{ P }} }}
             system S {{ collective {{ new C()<2>; }} environment {{ {environment} }} }}"
        );
        let model = load(&text);
        let mut run = model.run().unwrap();
        let fault =
            on_a_worker(|| run.restart(0, random_stream(0, 0)).and_then(|_| run.advance(100.0, 10_000))).unwrap_err();
        for fault in [fault].into_iter().chain(model.cursor().err()) {
            report += &(shown(&fault, &text) + "\n");
        }
    }
    assert_snapshot!(report);
}
