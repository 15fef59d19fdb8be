//! A sweep reuses verdicts between inputs that behave alike. Each must still get the verdict that it has alone.

use crate::session::Session;

/// `steps` shapes the graph, `secret` shows only in a late term of a label and in an attribute, and `bound` in neither.
const MODEL: &str = "\
input steps in 1..2;
input secret in 0..2;
input bound in 0..2;
component Teller attributes: left, secret
  behaviour: let { Tell := <left > 0>('news', left, secret)@(true).[left := left - 1]Tell } init Tell end
component Ear attributes: heard
  behaviour: let { Hear := (x = 'news')(x, y, z).[heard := $z]Hear } init Hear end
T : Teller(left -> steps, secret -> secret)
E : Ear(heard -> 0)
label loud = E.heard > bound;
";

#[test]
fn like_graphs_do_not_share_a_verdict_that_depends_on_what_differs() {
    type Holds = fn(u32, u32, u32) -> bool;
    let cases: [(&str, Holds); 9] = [
        ("AF {send(T, news, 2)}", |steps, _, _| steps == 2),
        ("AF {send(T, news, *, 1)}", |_, secret, _| secret == 1),
        ("AF {send(T, [news, 1, 2])}", |_, secret, _| secret == 2),
        ("AF {send(T, news, *, bound)}", |_, secret, bound| secret == bound),
        ("AG [receive(E, *, *, $z)] AF %z > 0", |_, secret, _| secret > 0),
        ("AF E.heard = 2", |_, secret, _| secret == 2),
        ("AF loud", |_, secret, bound| secret > bound),
        ("AG not loud", |_, secret, bound| secret <= bound),
        ("forall i in 0..bound: AF T.left = %i", |steps, _, bound| bound <= steps),
    ];
    let inputs = || (0..18).map(|input| (1 + input / 9, input / 3 % 3, input % 3));
    let session = Session::with("m.abc", MODEL);
    for (formula, holds) in cases {
        // The second formula makes the explorer keep the graph.
        let found =
            session.json(&format!("m.abc --count-failures --threads 1 --formula '{formula}' --formula 'AF FINAL'"));
        let failing = inputs().filter(|&(steps, secret, bound)| !holds(steps, secret, bound)).count();
        assert_eq!(found["properties"][0]["failing_inputs"], failing, "{formula}");
    }
}
