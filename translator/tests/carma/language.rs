//! The values of expressions and the forms of both spellings.

use abccheck_lts::{Query, Value};
use abccheck_source::{Diagnostics, Sources};
use abccheck_translator::{Request, Setting, carma};

use crate::load;

const PRELUDE: &str = "
    enum Colour = RED, GREEN;
    record Point = [int x, real y];
    fun int total(int from, int to, int by) { int sum := 0; for i from 0 by 2 to 6 sum <- sum + i; return sum + from + to + by; }
    fun int sign(int[-9..9] n) { if (n >= 0) if (n == 0) return 0; else return 1; return -1; }
    fun int factorial(int n) { return (n <= 1 ? 1 : n * factorial(n - 1)); }
    fun int fill(list<list<int>> l) { l[0][1] = 5; return 0; }
    fun int rebind(list<int> l) { l[0] = 1; l = [: 7 :]; l[0] = 8; return l[0]; }
    fun int pass(list<int> l) { return rebind(l); }
    fun Point moved(Point p) { Point q = p; q.x = q.x + 1; return q; }
    fun set<int> edited(set<int> given) { set<int> s = given; for v in given { s.remove(v); s.add(v / 2); } return s; }
    const TABLE = [: [: 0, 0 :] :]; const FILLED = fill(TABLE);
    const ROW = [: 0 :]; const PASSED = pass(ROW);
    const EARLY = LATE + 1; const LATE = 2; const ^if = 3;
    space Grid(int n) {
      universe <int x, int y>
      nodes { for i from 0 to n for j from 0 to n { [i, j]; } depot; stop[1, 1]; }
      connections {
        for i from 0 to n { for j from 0 to n { [i, j] <-> [i + 1, j] { w = i + 1 }; if (i == 0) [i, j] -> [i, j + 1] { w = 9 }; } }
        depot -> stop[1, 1]; [0, 0] -> [1, 0] { w = 4 };
      }
      areas { west { for j from 0 to 5 { [0, j]; } } }
    }
    system S { space Grid(2) collective { } }";

#[test]
fn expressions_have_the_plug_in_s_values() {
    let cases = [
        ("[: 7 / 2, -7 / 2, -7 % 3, 2 * 7 % 4, MAXINT + 1, -2147483648 :]", "[3,-3,-1,6,-2147483648,-2147483648]"),
        ("[: 7 / 2.0, floor(2.5), pow(2, 3), 1.5e2, real(1), max(1, 2.5) :]", "[3.5,2,8,150,1,2.5]"),
        ("[: int(-2.7), int(1.0e99), int(0.0 / 0.0), abs(-3), min(1, 2) :]", "[-2,2147483647,0,3,1]"),
        (
            "[: 1 == 1.0, 0.0 == -0.0, 0.0 / 0.0 == 0.0 / 0.0, 1 <= 1.0, none == none, 0<-1 :]",
            "[false,false,true,true,true,false]",
        ),
        ("[: total(1, 2, 3), sign(0), sign(4), sign(-4), factorial(5), EARLY, ^if :]", "[12,0,1,-1,120,3,3]"),
        ("[: TABLE[0], ROW, [: PASSED :] :]", "[[0,5],[1],[8]]"),
        ("[: moved([y := 2, x <- 1]), [x = 0, y = 0.5] :]", "[[2,2],[0,0.5]]"),
        ("size({: [x := 1, y := 1], [x := 1, y := 1] :})", "1"),
        (
            "[: ({: 1, 2 :} || {: 3 :}) - {: 1 :}, {: 1, 2 :} && {: 2 :}, edited({: 2, 3, 8 :}), newSet(int) :]",
            "[[2,3],[2],[1,4],[]]",
        ),
        ("[: head(tail([: 1, 2 :] + [: 3 :])), head(newList(int)), [: 1 :][4] :]", "[2,none,none]"),
        ("[: 3, 1, 2 :].filter(@ > 1).map(@ * @)", "[9,4]"),
        (
            "[: exist({: :}, true), forall({: :}, false), RED in [: GREEN :], size(map({: 1, 3 :}, @ % 2)) == 1 :]",
            "[false,true,false,true]",
        ),
        (
            "[: U[: 4 :], U({: 4 :}), select([: 3, 4 :], @ - 3), selectFrom(3:0.0, 4:1.0), U[4:4], U(newList(int)) :]",
            "[4,4,4,4,4,none]",
        ),
        (
            "[: [0, 0].post, pre([0, 1]), west, depot.post :]",
            "[[[0,1],[1,0]],[[0,0],[1,1]],[[0,0],[0,1]],[[stop,1,1]]]",
        ),
        (
            "[: [0, 1].west, [1, 1].west, [5, 5] == none, size(locations) == 6, stop[1, 1].y == 1 :]",
            "[true,false,true,true,true]",
        ),
        (
            "[: edgeValues([0, 0], w, [1, 0]), [0, 0].outgoing([0, 1]).map(@.w), [0, 0].incoming().map(@.source.x) :]",
            "[[1,4],[9],[1]]",
        ),
    ];
    for (expression, wanted) in cases {
        let model = load(&format!("{PRELUDE} const RESULT = {expression};"));
        assert_eq!(model.vocabulary().constants.last().unwrap().1.to_string(), wanted, "{expression}");
    }
}

fn initial(text: &str) -> String {
    let mut cursor = load(text).cursor().unwrap();
    let state = cursor.start(0).unwrap().unwrap();
    cursor
        .snapshot(&state)
        .unwrap()
        .values()
        .map(|(name, value)| format!("{name}={value}"))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn collectives_count_as_the_plug_in_does() {
    let model = |body: &str| {
        initial(&format!(
            "abstract {{ Idle = rest*{{ extra = 1; }}.Idle; }} component Other() {{ store {{ extra = 0; }} }}
             component C(int n, process Z) {{ store {{ n = n; }} behaviour {{ Busy = go*.kill; }} init {{ Z }} }}
             collective Named {{ {body} }} system S {{ collective Named }}"
        ))
    };
    assert_eq!(model("new C(1:5:2, Busy)<2>; new C(3:1, Busy);"), "C(n=1).Busy=2 C(n=3).Busy=2 C(n=5).Busy=2");
    assert_eq!(model("for (i; i < 4; i + 1) { new C(i, Idle); }"), "C(n=0).Idle=1 C(n=1).Idle=1 C(n=3).Idle=1");
    assert_eq!(
        model("for (i = 2; i < 4; 1) { if (i == 2) { new C([i:3], nil); } else { new C(i, nil); } }"),
        "C(n=2).nil=1 C(n=3).nil=2"
    );
}

#[test]
fn the_paper_s_spelling_is_read() {
    let model = load(
        "fun real half(int size) { return size / 2.0; }
         component C(int loc) { store { attrib loc := loc; const rate := 2; }
           behaviour { P = [rate > 1]([loc < 5] go*[false]<loc > 0>{ my.loc := loc + 1, loc := loc + 1 }.P + set<1>.P); } init { P } }
         measure At[l := 0:1, k := [5:6]] = #{ *[P] | my.loc == l + k };
         system S { collective { new C([0:1]); }
           environment { rate { [sender.loc == 0] go*: half(3); [true] default: 4; } store { attrib n := 0; }
             update { [sender.loc == 1] go*: n := 1; new C(5); go*: n := 2, new C(6); } } }",
    );
    assert_eq!(model.vocabulary().measures[0].default_arguments.len(), 4);
    let mut cursor = model.cursor().unwrap();
    let (state, mut steps) = (cursor.start(0).unwrap().unwrap(), abccheck_lts::Steps::new(true));
    cursor.expand(&state, &mut steps).unwrap();
    let questions = [
        Query::Attribute { owner: "global", name: "n" },
        Query::Measure { name: "At", arguments: &[Value::Int(0), Value::Int(5)] },
    ];
    let found = steps.iter().map(|step| {
        let mut target = state.clone();
        step.apply(&mut target);
        let [n, at] = questions.map(|question| cursor.observe(&target, model.observable(question).unwrap()).unwrap());
        format!("{} {} {n} {at}", cursor.labels(step.labels)[0], step.rate)
    });
    assert_eq!(found.collect::<Vec<_>>(), ["go(false) 1.5 2 0", "go(true) 4 1 1"]);
}

#[test]
fn constants_can_be_set_and_declarations_added() {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let mut request = Request::new(
        sources.add("m", "const A = 1; const B = 2.0; const C = A / 2 + B / 2; system S { collective { } }"),
    );
    request.declarations.push(sources.add("p", "fun real plus(int n) { return C + n; } measure m = C;"));
    request.constants.extend(
        [("A", "0.5"), ("B", "3")].map(|(name, value)| Setting { name: name.into(), value: sources.add(name, value) }),
    );
    let model = carma::load(&request, &mut sources, &mut diagnostics).unwrap();
    assert_eq!(model.call("plus", &[Value::Int(1)]).unwrap(), Value::Real(2.75));
    assert_eq!(&*model.vocabulary().measures[0].name, "m");
}
