//! PEPA's structural rules, applied to terms in which an array is spelt out.

use std::fmt::Write;

use abccheck_lts::{Random, random_stream};
use abccheck_translator::pepa;
use rand::Rng;

use crate::oracle::{Chain, load, measure};

const ACTIONS: [&str; 4] = ["a", "b", "c", "tau"];
const TAU: usize = 3;

#[derive(Clone)]
enum Term {
    Local(usize),
    Cooperation(Box<Term>, [bool; 4], Box<Term>),
    Hiding(Box<Term>, usize),
}

#[derive(Clone)]
struct Activity<T> {
    action: usize,
    rate: f64,
    is_passive: bool,
    /// Its rate rests on a sum of active and passive ones.
    is_undefined: bool,
    next: T,
}

#[derive(Default)]
struct Generated {
    locals: Vec<Vec<Activity<usize>>>,
}

impl Generated {
    fn component(&mut self, random: &mut Random) -> usize {
        let (first, size) = (self.locals.len(), random.random_range(1..4));
        let passive: [bool; 4] = std::array::from_fn(|action| action != TAU && random.random_bool(0.15));
        for _ in 0..size {
            let activities = (0..random.random_range(1..4)).map(|_| {
                let action = random.random_range(0..10) / 3;
                let (rate, next) = (f64::from(random.random_range(1..5)) / 2.0, first + random.random_range(0..size));
                Activity {
                    action,
                    rate,
                    is_passive: passive[action] != random.random_bool(0.02),
                    is_undefined: false,
                    next,
                }
            });
            self.locals.push(activities.collect());
        }
        first
    }

    fn system(&mut self, size: u32, random: &mut Random) -> (Term, String) {
        let (term, text) = if size == 1 {
            let (local, copies) = (self.component(random), random.random_range(1..4));
            let beside = |all, _| Term::Cooperation(Box::new(all), [false; 4], Box::new(Term::Local(local)));
            ((1..copies).fold(Term::Local(local), beside), format!("P{local}[{copies}]"))
        } else {
            let split = random.random_range(1..size);
            let (left, right) = (self.system(split, random), self.system(size - split, random));
            let shared: [bool; 4] = std::array::from_fn(|action| action != TAU && random.random_bool(0.55));
            let names: Vec<_> = (0..TAU).filter(|&action| shared[action]).map(|action| ACTIONS[action]).collect();
            let text = format!("({} <{}> {})", left.1, names.join(", "), right.1);
            (Term::Cooperation(Box::new(left.0), shared, Box::new(right.0)), text)
        };
        match random.random_range(0..20) {
            action @ 0..TAU => (Term::Hiding(Box::new(term), action), format!("({text} / <{}>)", ACTIONS[action])),
            _ => (term, text),
        }
    }

    fn definitions(&self) -> String {
        let mut text = String::new();
        for (local, activities) in self.locals.iter().enumerate() {
            let spelt = |a: &Activity<usize>| {
                format!("({}, {}{}).P{}", ACTIONS[a.action], a.rate, if a.is_passive { " * infty" } else { "" }, a.next)
            };
            writeln!(text, "P{local} = {};", activities.iter().map(spelt).collect::<Vec<_>>().join(" + ")).unwrap();
        }
        text
    }

    fn activities(&self, term: &Term) -> Option<Vec<Activity<Term>>> {
        match term {
            Term::Local(local) => {
                let own: Vec<_> = self.locals[*local].iter().map(|a| a.to(Term::Local(a.next))).collect();
                (0..4).all(|action| apparent_rate(&own, action).is_some()).then_some(own)
            }
            Term::Hiding(inner, hidden) => {
                let hide = |a: &Activity<Term>| Activity {
                    action: if a.action == *hidden { TAU } else { a.action },
                    ..a.to(Term::Hiding(Box::new(a.next.clone()), *hidden))
                };
                Some(self.activities(inner)?.iter().map(hide).collect())
            }
            Term::Cooperation(left, shared, right) => {
                let both = |l: &Term, r: &Term| Term::Cooperation(Box::new(l.clone()), *shared, Box::new(r.clone()));
                let (lefts, rights) = (self.activities(left)?, self.activities(right)?);
                let mut all: Vec<_> =
                    lefts.iter().filter(|l| !shared[l.action]).map(|l| l.to(both(&l.next, right))).collect();
                all.extend(rights.iter().filter(|r| !shared[r.action]).map(|r| r.to(both(left, &r.next))));
                for l in lefts.iter().filter(|l| shared[l.action]) {
                    for r in rights.iter().filter(|r| r.action == l.action) {
                        let apparent = apparent_rate(&lefts, l.action).zip(apparent_rate(&rights, l.action));
                        let (x, y) = apparent.unwrap_or((1.0, 1.0));
                        let slower = if l.is_passive == r.is_passive {
                            x.min(y)
                        } else if l.is_passive {
                            y
                        } else {
                            x
                        };
                        all.push(Activity {
                            rate: l.rate / x * r.rate / y * slower,
                            is_passive: l.is_passive && r.is_passive,
                            is_undefined: apparent.is_none() || l.is_undefined || r.is_undefined,
                            ..l.to(both(&l.next, &r.next))
                        });
                    }
                }
                Some(all)
            }
        }
    }
}

impl<T> Activity<T> {
    fn to(&self, next: Term) -> Activity<Term> {
        let Self { action, rate, is_passive, is_undefined, .. } = *self;
        Activity { action, rate, is_passive, is_undefined, next }
    }
}

fn apparent_rate(activities: &[Activity<Term>], action: usize) -> Option<f64> {
    let own = || activities.iter().filter(|a| a.action == action);
    (own().all(|a| a.is_passive) || own().all(|a| !a.is_passive)).then(|| own().map(|a| a.rate).sum())
}

fn count(term: &Term, counts: &mut [u32]) {
    match term {
        Term::Local(local) => counts[*local] += 1,
        Term::Hiding(inner, _) => count(inner, counts),
        Term::Cooperation(left, _, right) => [left, right].into_iter().for_each(|side| count(side, counts)),
    }
}

#[test]
fn random_models_follow_the_structural_rules() {
    let (mut sound, mut refused, mut fluid) = (0, 0, 0);
    for seed in 0..600 {
        let (mut random, mut generated) = (random_stream(seed, 0), Generated::default());
        let (system, equation) = generated.system(1 + seed as u32 % 4, &mut random);
        let text = format!("// seed {seed}\n{}{equation}", generated.definitions());
        let counts = |term: &Term| {
            let mut counts = vec![0; generated.locals.len()];
            count(term, &mut counts);
            counts
        };
        let steps = |term: &Term| {
            let step = |a: Activity<Term>| {
                (!a.is_passive && !a.is_undefined).then(|| (ACTIONS[a.action].into(), a.rate, a.next))
            };
            generated.activities(term)?.into_iter().map(step).collect()
        };
        let Some(chain) = Chain::new(system, counts, steps) else {
            assert!(load(pepa::load, &text).is_err_and(|error| error.contains("passive")), "{text}");
            refused += 1;
            continue;
        };
        let model = load(pepa::load, &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let counted: Vec<_> = (0..generated.locals.len()).map(|p| measure(&*model, &format!("P{p}"), &[])).collect();
        chain.check_cursor(&*model, &counted, &text);
        if model.mean_field().is_ok() {
            chain.check_mean_field(&*model, &counted, &text);
            fluid += 1;
        }
        if seed % 7 == 0 && chain.rows.len() < 100 {
            chain.check_simulator(&*model, &counted, &text);
        }
        sound += 1;
    }
    assert!(sound > 200 && refused > 50 && fluid > 150, "{sound} sound, {refused} refused, {fluid} with a mean field");
}
