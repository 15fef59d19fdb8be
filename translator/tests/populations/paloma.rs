//! PALOMA's rules for individual agents, each of which tosses its own coin.

use std::fmt::Write;

use abccheck_lts::{Halt, Random, Value, random_stream};
use abccheck_translator::paloma;
use rand::Rng;

use crate::oracle::{Chain, load, measure};

/// A state is a name at one of the locations 0, 1 and 2.
const NAMES: [&str; 2] = ["A", "B"];
const STATES: usize = 6;
const RANGES: [&str; 4] = ["all", "local", "range(1)", "0, 2"];
const FACTORS: [&str; 5] = ["1", "0.5", "1 / (1 + |B|)", "from(A)", "1 - dist(loc_s, loc_r) / 2"];

fn spelt(state: usize) -> String {
    format!("{}({})", NAMES[state / 3], state % 3)
}

struct Prefix {
    mark: &'static str,
    action: usize,
    value: f64,
    /// Among the ranges or the factors.
    detail: usize,
    next: usize,
}

impl Prefix {
    fn new(random: &mut Random) -> Self {
        let mark = ["", "!", "!", "?", "?", "?", "!!", "??", "??"][random.random_range(0..9)];
        let value = [0.25, 0.5, 1.0][random.random_range(0..3)];
        let detail = random.random_range(0..if mark.starts_with('?') { FACTORS.len() } else { RANGES.len() });
        Self { mark, action: random.random_range(0..4) / 3, value, detail, next: random.random_range(0..STATES) }
    }

    fn text(&self) -> String {
        let note = match self.mark {
            "" => String::new(),
            "?" => format!("@Pr{{{}}}", FACTORS[self.detail]),
            "??" => format!("@Wt{{{}}}", FACTORS[self.detail]),
            _ => format!("@IR{{{}}}", RANGES[self.detail]),
        };
        format!("{}(m{}, {}){note}.{}", self.mark, self.action, self.value, spelt(self.next))
    }

    /// The perception or weight of an input for this send; 0 if it does not hear it.
    fn heard_by(&self, input: &Self, sender: usize, listener: usize, agents: &[usize]) -> f64 {
        let distance = (sender % 3).abs_diff(listener % 3) as f64;
        let in_range = [true, distance == 0.0, distance <= 1.0, listener % 3 != 1][self.detail];
        if !in_range || input.action != self.action || input.mark != self.mark.replace('!', "?") {
            return 0.0;
        }
        let named_b = agents.iter().filter(|&&state| state >= 3).count() as f64;
        [1.0, 0.5, 1.0 / (1.0 + named_b), f64::from(sender < 3), 1.0 - distance / 2.0][input.detail]
    }
}

fn steps(states: &[Vec<Prefix>], agents: &[usize]) -> Vec<(String, f64, Vec<usize>)> {
    let mut steps = Vec::new();
    for (actor, &sender) in agents.iter().enumerate() {
        for send in states[sender].iter().filter(|prefix| !prefix.mark.starts_with('?')) {
            let moved =
                |agents: &[usize], agent: usize, to: usize| [&agents[..agent], &[to], &agents[agent + 1..]].concat();
            let others = || (0..agents.len()).filter(|&agent| agent != actor && !send.mark.is_empty());
            let inputs = |agent: usize| {
                states[agents[agent]]
                    .iter()
                    .map(move |input| (input, send.heard_by(input, sender, agents[agent], agents)))
            };
            let mut outcomes = vec![(1.0, moved(agents, actor, send.next))];
            if send.mark == "!!" {
                let total: f64 = others().flat_map(inputs).map(|(_, weight)| weight).sum();
                let (_, sent) = outcomes.remove(0);
                for agent in others() {
                    for (input, weight) in inputs(agent).filter(|(_, weight)| *weight > 0.0) {
                        outcomes.push((weight / total * input.value, moved(&sent, agent, input.next)));
                        outcomes.push((weight / total * (1.0 - input.value), sent.clone()));
                    }
                }
            } else {
                for agent in others() {
                    for (mass, so_far) in std::mem::take(&mut outcomes) {
                        let mut ignoring = 1.0;
                        for (input, perception) in inputs(agent).filter(|(_, perception)| *perception > 0.0) {
                            ignoring -= input.value * perception;
                            outcomes.push((mass * input.value * perception, moved(&so_far, agent, input.next)));
                        }
                        outcomes.push((mass * ignoring, so_far));
                    }
                }
            }
            steps.extend(outcomes.into_iter().map(|(mass, to)| (format!("m{}", send.action), send.value * mass, to)));
        }
    }
    steps
}

fn random_state(random: &mut Random) -> Vec<Prefix> {
    loop {
        let choice: Vec<Prefix> = (0..random.random_range(1..4)).map(|_| Prefix::new(random)).collect();
        if choice.iter().filter(|prefix| prefix.mark == "?").map(|prefix| prefix.value).sum::<f64>() <= 1.0 {
            return choice;
        }
    }
}

#[test]
fn random_models_follow_the_rules_for_individuals() {
    let (mut lively, mut fluid) = (0, 0);
    for seed in 0..300 {
        let mut random = random_stream(seed, 1);
        let states: Vec<_> = (0..STATES).map(|_| random_state(&mut random)).collect();
        let agents: Vec<usize> = (0..random.random_range(2..6)).map(|_| random.random_range(0..STATES)).collect();
        let mut text = format!("// seed {seed}\n#states\n");
        for (state, choice) in states.iter().enumerate() {
            writeln!(text, "{} := {};", spelt(state), choice.iter().map(Prefix::text).collect::<Vec<_>>().join(" + "))
                .unwrap();
        }
        write!(text, "#agents\n{}", agents.iter().map(|&state| spelt(state)).collect::<Vec<_>>().join(" || ")).unwrap();
        let counts =
            |agents: &Vec<usize>| (0..STATES).map(|s| agents.iter().filter(|&&a| a == s).count() as u32).collect();
        let chain = Chain::new(agents, counts, |agents| Some(steps(&states, agents))).unwrap();
        let model = load(paloma::load, &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let counted: Vec<_> =
            (0..STATES).map(|s| measure(&*model, NAMES[s / 3], &[Value::Int(s as i64 % 3)])).collect();
        chain.check_cursor(&*model, &counted, &text);
        // The mean field lets a sender count among its own listeners.
        let hears_itself = |choice: &Vec<Prefix>| {
            choice.iter().any(|a| choice.iter().any(|b| a.mark.starts_with('!') && b.mark == a.mark.replace('!', "?")))
        };
        if !states.iter().any(hears_itself) {
            chain.check_mean_field(&*model, &counted, &text);
            fluid += 1;
        }
        if seed % 5 == 0 {
            chain.check_simulator(&*model, &counted, &text);
        }
        lively += u32::from(chain.rows.len() > 10);
    }
    assert!(lively > 80 && fluid > 30, "{lively} with more than ten states, {fluid} with an exact drift");
}

/// Crowds too large for the random models, on both sides of the switch between the two binomial samplers.
#[test]
fn a_broadcast_moves_a_binomial_number_of_each_crowd() {
    const RUNS: u64 = 20_000;
    for (listeners, p) in [(1000.0, 0.0004), (1000.0, 0.015), (1000.0, 0.3), (4e9, 1e-9_f64)] {
        let text = format!(
            "for i in 1..2 {{ Ear(i) := ?(a, {p}).Done(i); Done(i) := nil; }}
             Mouth := !(a, 1).Mute; Mute := nil; #agents Mouth || for i in 1..2 {{ Ear(i)[{listeners} / 2] }}"
        );
        let model = load(paloma::load, &text).unwrap();
        let (mut run, done) = (model.run().unwrap(), measure(&*model, "Done", &[]));
        let (mut sum, mut squares) = (0.0, 0.0);
        for k in 0..RUNS {
            run.restart(0, random_stream(3, k)).unwrap();
            assert_eq!(run.advance(f64::INFINITY, 5).unwrap(), (1, Halt::Final));
            let moved = run.observe(done).unwrap().number().unwrap();
            (sum, squares) = (sum + moved, squares + moved * moved);
        }
        let (mean, variance) = (sum / RUNS as f64, listeners * p * (1.0 - p));
        assert!((mean - listeners * p).abs() < 4.0 * (variance / RUNS as f64).sqrt(), "mean {mean} for {p}");
        assert!(((squares / RUNS as f64 - mean * mean) / variance - 1.0).abs() < 0.06, "variance for {p}");
    }
}

#[test]
fn broadcasts_that_move_nobody_are_events_only_while_watched() {
    let text = "Ear := ?(a, 0.001).Done; Done := nil; Mouth := !(a, 1000).Mouth; #agents Mouth || Ear";
    let mut run = load(paloma::load, text).unwrap().run().unwrap();
    run.restart(0, random_stream(1, 0)).unwrap();
    assert_eq!(run.advance(100.0, u64::MAX).unwrap(), (1, Halt::Final));
    run.watch_events(true);
    run.restart(0, random_stream(1, 0)).unwrap();
    let (events, halt) = run.advance(100.0, u64::MAX).unwrap();
    assert!((98_000..102_000).contains(&events) && halt == Halt::Time, "{events}");
}

/// Such models have an event loop of their own, which the random ones are too rich to reach.
#[test]
fn small_reaction_networks_follow_their_chains() {
    for (perception, more) in [("0.3", ""), ("2 / (|S| + |I| + |R|)", "+ (wane, 1).S"), ("1 / (|S| + |I|)", "")] {
        for extra in ["", "+ (a, 0.5).R + (b, 0.25).I + (c, 0.25).R"] {
            let text = format!(
                "S := ?(contact, 0.9)@Pr{{{perception}}}.I {extra}; I := !(contact, 2).I + (recover, 1).R;
                 R := (rest, 1).R {more}; #agents S[6] || I"
            );
            let steps = |state: &[u32; 3]| {
                let (&[s, i, r], mut steps) = (state, Vec::new());
                let mut add = |rate: f64, from: usize, to: usize, copies: u32| {
                    let mut target = *state;
                    (target[from], target[to]) = (state[from].saturating_sub(copies), state[to] + copies);
                    steps.push((String::new(), rate, target));
                };
                let [s, i, r] = [s, i, r].map(f64::from);
                let p = 0.9
                    * [0.3, 2.0 / 7.0, 1.0 / (s + i).max(1.0)]
                        [["0", "2", "1"].iter().position(|d| perception.starts_with(d))?];
                for reacting in 0..1u32 << state[0] {
                    let k = f64::from(reacting.count_ones());
                    add(2.0 * i * p.powf(k) * (1.0 - p).powf(s - k), 0, 1, k as u32);
                }
                let (wanes, drifts) = (f64::from(!more.is_empty()), f64::from(!extra.is_empty()));
                for (rate, from, to) in
                    [(i, 1, 2), (wanes * r, 2, 0), (drifts * 0.75 * s, 0, 2), (drifts * 0.25 * s, 0, 1)]
                {
                    add(rate, from, to, 1);
                }
                Some(steps)
            };
            let model = load(paloma::load, &text).unwrap();
            let counted = ["S", "I", "R"].map(|name| measure(&*model, name, &[]));
            Chain::new([6, 1, 0], |state| state.to_vec(), steps).unwrap().check_simulator(&*model, &counted, &text);
        }
    }
}
