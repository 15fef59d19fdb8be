//! What AbC's forms mean, each shown by a formula that holds.

use crate::session::Session;

#[track_caller]
fn holds(model: &str, formulas: &[&str]) {
    let session = Session::with("m.abc", model);
    session.write("m.props", formulas.join(";\n"));
    let said = session.run("m.abc");
    assert_eq!(
        (said.exit, said.stdout.matches(" holds ").count() >= formulas.len()),
        (0, true),
        "{}{}",
        said.stderr,
        said.stdout
    );
}

const IDLE: &str = "component K attributes: a behaviour: init nil end C : K(a -> 0)";

fn states(model: &str) -> u64 {
    Session::with("m.abc", model).json("explore m.abc")["states"].as_u64().unwrap()
}

#[test]
fn expressions_have_their_values() {
    for fact in [
        "1 + 2 * 3 = 7 and -7 / 2 = -3 and -7 mod 3 = 2 and 7 mod -3 = 1",
        "1 + 1 .. 2 + 2 = [2, 3, 4] and 3..2 = []",
        "[2, 1] + [2] = [2, 1, 2] and [2, 1] ++ [2] = [1, 2] and [3, 1, 2] -- [1] = [2, 3]",
        "{[0], 'b', 'a', 2, 2} = [2, 'a', 'b', [0]]",
        "[4, 5].hd = 4 and [4, 5].tl = [5] and [[1, 2]][0][1] = 2 and ||[1, 2]| .. 3| = 2",
        "[4, 2].min = 2 and max(1, 9, 3) = 9 and min([5, 6]) = 5 and abs(-3) = 3",
        "1 /= 'a' and 1 != tt and [] /= 0 and 2 not in [1] and 2 notin [1]",
        "not 1 = 2 and not ff or [].hd = 1",
        "(1 + if ff then 1 else 2 + 3) = 6",
        "tt and forall x in 1..3: exists y in 1..3, z in [x]: y = z and y > 0",
        "fact(n) = 120 and (forall k in K: k.a = C.a)",
        "¬(1 ≥ 2) ∧ 1 ∈ [1] ∧ (2 ∉ [1] ∨ ff) ∧ ‘a’ ≠ 'b' ∧ 3 − 1 ≤ 2",
    ] {
        holds(
            &format!(
                "label fact = {fact}; fun fact(k) = if k = 0 then 1 else k * fact(k - 1); const n = m + 1; const m = 4; {IDLE}"
            ),
            &["fact"],
        );
    }
}

#[test]
fn guards_end_where_their_authors_mean() {
    for guard in [
        "a > 1",
        "|v| = 2",
        "a > 1 and 3 > a",
        "(a > 1)",
        "(a + 1) > (2)",
        "a>1><v[0]<2",
        "on",
        "a > v[0]",
        "forall x in v: a > x - 1",
    ] {
        for process in ["('go')@(true).nil", "Go", "(Go)", "Go + <a > 5>Go"] {
            let model = format!(
                "component K attributes: a, v, on behavior: let {{ P := <{guard}>{process} Go := ('go')@(true).nil }} init P end \
                 C : K(a = 2, v => [1, 2], on -> tt)"
            );
            holds(&model, &["AX {send(C, go)} FINAL"]);
        }
    }
}

#[test]
fn the_newer_keywords_are_still_names() {
    let model = "component K attributes: label, input, mod, min, property behaviour: let {
          for := <mod = 7 mod 4>(input, min)@(label = this.label).[label := property]nil } init for end
        watch : K(label -> 1, input -> 2, mod -> 3, min -> 4, property -> 5)
        label least = watch.min = [4, 9].min;";
    holds(model, &["least", "AX {send(watch, 2, 4)} true"]);
}

#[test]
fn comments_and_the_old_system_line() {
    let model = "-- a line\n component K /* a block */ attributes: a // to the end\n behaviour: % this too\n\
        init ({1, 2} -- {1})@(true).nil end  A : K(a -> 0) B : K(a -> 0) Spare : K(a -> 0)  SYS ::= A || B";
    holds(model, &["AX {send(*, [2])} AX FINAL"]);
}

#[test]
fn updates_run_in_order_after_the_message_is_made() {
    let model = "component K attributes: a, v behaviour: init (a)@(true).[a := a + 1][v[2] := a, a := a * 5]nil end C : K(a -> 1)";
    holds(model, &["AX {send(C, 1)} (C.a = 10 and C.v = [0, 0, 2])"]);
}

#[test]
fn a_comparison_is_false_on_what_the_partner_lacks_hides_or_cannot_order() {
    let model = "
        component Sender attributes: id behaviour: init
          ('lacks')@(secret /= 0).('negated')@(not secret = 0).('orders')@(name < 3).nil end
        component Hider attributes: name, secret interface: name behaviour: let { P := (true)(x).P } init P end
        component Shower attributes: name, secret behaviour: let { P := (true)(x).P } init P end
        S : Sender(id -> 1)  H : Hider(name -> 'h', secret -> 0)  O : Shower(name -> 1, secret -> 1)";
    let steps =
        "AX {receive(O) and not receive(H)} AX {receive(O) and receive(H)} AX {receive(O) and not receive(H)} FINAL";
    holds(model, &[steps]);
}

#[test]
fn a_predicate_stops_early_before_the_senders_own_error() {
    let model =
        "component K attributes: id, v behaviour: init ('m')@(this.v /= [] and id = this.v.hd).nil | (true)(x).nil end
        for i in 1..2 { C[i] : K(id -> i, v -> []) }";
    holds(model, &["AG [receive] false"]);
}

#[test]
fn copies_are_symmetric_and_dead_variables_cost_nothing() {
    let workers = |body: &str| {
        states(&format!("component K attributes: a behaviour: let {{ W := {body} }} init W end C : K(a -> 0)"))
    };
    assert_eq!(workers("('go')@(true).('stop')@(true).nil |^2 W"), 10);
    assert_eq!(workers("('go')@(true).(('stop')@(true).W |^2 W)"), 4);
    let listener = "component S attributes: a behaviour: init (1)@(true).nil + (2)@(true).nil end
        component R attributes: a behaviour: init (true)(x).('ok')@(true).nil end  A : S(a -> 0) B : R(a -> 0)";
    assert_eq!(states(listener), 3);
}

#[test]
fn unbounded_replication_makes_processes_as_they_are_needed() {
    let model = "component Source attributes: n behaviour: let { P := <n < 3>('job', n)@(true).[n := n + 1]P } init P end
        component Pool attributes: n behaviour: let { K := (x = 'job')(x, j).(Do(j * 2) | K)  Do(k) := ('done', k)@(true).nil } init K end
        S : Source(n -> 0)  W : Pool(n -> 0)";
    holds(
        model,
        &["forall k in [0, 2, 4]: AF {send(W, done, %k)}", "EF (<send(W, done, 0)> true and <send(W, done, 4)> true)"],
    );
}

#[test]
fn input_spaces_are_enumerated_whole() {
    let inputs = |declarations: &str| {
        Session::with("m.abc", format!("{declarations} {IDLE}")).json("explore m.abc")["inputs"].as_u64()
    };
    assert_eq!(inputs("input p[1..2] in permutations(1..3); assume p[1][0] = 1;"), Some(12));
    assert_eq!(inputs("input s in subsets([3, 1, 2]); assume |s| = 2 and s[0] < s[1];"), Some(3));
    assert_eq!(inputs("input g in graphs(4); assume g[0] = [] and forall v in 1..4: |g[v]| = 2;"), Some(3));
}

#[test]
fn instance_loops_nest_and_labels_and_watches_read_any_instance() {
    let model = "component K attributes: a behaviour: init ()@(false).[a := a + 1]nil end
        for i in 1..2 { for j in i..2 { G[i][j] : K(a -> 10 * i + j) } }
        label corner = forall i in 1..2: G[i][i].a = 11 * i;
        watch total = G1_1.a + G2_2.a;";
    holds(model, &["corner", "G1_2.a = 12", "<total(33, 34)> not corner", "<tau> corner"]);
}

#[test]
fn a_dimacs_graph_is_read_beside_the_model() {
    let session = Session::with(
        "in/m.abc",
        format!("input g in dimacs(\"path.col\"); label path = g = [[], [2], [1, 3], [2]]; {IDLE}"),
    );
    session.write("in/path.col", "c a path\np edge 3 3\ne 1 2\ne 3 2\ne 2 1\n");
    assert_eq!(session.run("in/m.abc --formula path").exit, 0);
}
