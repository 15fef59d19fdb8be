//! Small random models that use everything the simulator treats specially.

use abccheck_lts::{Random, random_stream};
use rand::Rng;
use rand::seq::IndexedRandom;

struct Writer(Random);

impl Writer {
    fn pick(&mut self, choices: &str) -> String {
        choices.split('~').collect::<Vec<_>>().choose(&mut self.0).unwrap().trim().to_owned()
    }

    fn branch(&mut self, own: &str) -> String {
        let guard = self.pick(" ~ ~ ~ [my.x < 2] ~ [x != y] ~ [y > 0][x > 0]");
        let action = self.pick("a ~ a ~ b ~ c* ~ c* ~ d*");
        let predicates = "~ ~ [x == my.x] ~ [my.y == x && y > 0] ~ [x != my.y] ~ [x == (my.x + 1) % 3 && y == my.y] ~ \
            [x + my.x < 3] ~ [p == my.x] ~ [q != 1] ~ [p > 0 || x == 0] ~ [my.x > 0 && twice(x) == 2 / my.x] ~ \
            [x in [: my.x, my.y, 2 :] && y == my.y] ~ [x == my.x || my.y == x] ~ [y == 0 || y == my.x + 1] ~ \
            [x <= my.x && (x == my.x || x == 2 / my.x - 1)] ~ [x > my.x && 2 / x == my.y] ~ [x < my.x && y == 2 / my.x]";
        let updates = format!(
            "~ x = (x + 1) % 3; ~ y = x; x = 0; ~ x = U(0, 1, 2); ~ y = selectFrom(0:1.0, 2:3.0); ~ {own} = x;"
        );
        let next = self.pick("P ~ P ~ P ~ P ~ Q ~ Q ~ Q ~ Q ~ Q ~ nil ~ kill");
        if self.0.random() {
            let (predicate, update) = (self.pick(predicates), self.pick(&updates));
            return format!("{guard} {action}{predicate}<{}>{{ {update} }}.{next}", self.pick("0 ~ x ~ y"));
        }
        let predicate = self.pick(&format!("{predicates} ~ [v == my.x] ~ [v == x] ~ [v > my.y] ~ "));
        format!(
            "{guard} {action}{predicate}(v){{ {} }}.{next}",
            self.pick(&format!("{updates} ~ x = v; ~ y = U(v, y);"))
        )
    }

    fn component(&mut self, name: &str, own: &str) -> String {
        let mut state = || (0..self.0.random_range(2..5)).map(|_| self.branch(own)).collect::<Vec<_>>().join("\n + ");
        let (p, q) = (state(), state());
        let init = self.pick("P ~ P | Q ~ P | P");
        // The last state is never entered. It makes every action known to the environment.
        format!(
            "component {name}(int x) {{ store {{ x = x; y = 1; {own} = 0; }} behaviour {{ P = {p};\n Q = {q} + step*{{ x = U(0, 1, 2); }}.P;
             Z = a<0>.Z + b<0>.Z + c*<0>.Z + d*<0>.Z; }} init {{ {init} }} }}\n"
        )
    }

    fn entries(&mut self, actions: &[&str], bodies: &str) -> String {
        actions.iter().map(|action| format!("{action} {{ {} }}\n", self.pick(bodies))).collect()
    }
}

pub fn model(seed: u64) -> String {
    let mut writer = Writer(random_stream(seed, 0));
    let components = writer.component("A", "p") + &writer.component("B", "q");
    let probabilities = "~ return 0.3; ~ return receiver.x / 2.0; ~ return 1.0 / (1 + #{ * | my.x == sender.y }); ~ return global.g / 2.0;";
    let weights = "~ return 5; ~ return receiver.y; ~ return global.g; ~ return #{ A[P] | my.x == receiver.x }; ~ return sender.x;";
    let rates = "~ return 2.5; ~ return 1 + sender.x; ~ return global.g; ~ return #{ B[Q] | my.y == sender.x } + 0.25; ~ \
        return #{ *[P | Q] | my.x >= sender.y }; ~ return max(0.5, max{ my.x | my.y == global.g }); ~ return level(sender.x); ~ \
        return #{ * | my.x in {: sender.y, global.g :} }; ~ \
        return 0.1 + #{ * | my.x > global.g && 2 / my.x == 1 }; ~ if (#{ A[*] | true } > 0) return 0.2 + avg{ my.p };";
    let updates = "~ ~ g = (global.g + 1) % 3; ~ g = sender.x; ~ g = U(0, 2); ~ g = #{ A[P] | true } % 3; ~ \
        if (#{ * | true } < 5) { new B(U(0, 1))<2>; }";
    let all = ["a", "b", "c*", "d*", "step*"];
    format!(
        "fun int twice(int n) {{ return 2 * n; }}
         {components}
         measure level(int n) = #{{ * | my.x == n }};
         measure mean = avg{{ my.x / 3.0 | my.y > 0 }};
         system S {{ collective {{ new A(0:1); new A(1)<{}>; new B({}); }}
           environment {{ store {{ g = 1; }} prob {{ {} }} weight {{ {} }} rate {{ {} }} update {{ {} }} }} }}",
        writer.pick("0 ~ 1 ~ 2"),
        writer.pick("0 ~ 2 ~ 1:2"),
        writer.entries(&all[2..4], probabilities),
        writer.entries(&all[..2], weights),
        writer.entries(&all, rates),
        writer.entries(&all, updates),
    )
}
