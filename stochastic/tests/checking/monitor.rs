//! The monitor against the definitions, applied to whole runs.
//!
//! Events and bounds are at whole times, so a formula is constant between them. Cell 2k is the moment k, and cell
//! 2k + 1 is the open interval after it.

use abccheck_lts::{Random, random_stream};
use abccheck_stochastic::Settings;
use rand::Rng;

use crate::table::{ACTIONS, Table};
use crate::{answer, simulation};

/// The last cell is long after the last event, and stands for all later ones.
const CELLS: usize = 100;

struct Recording {
    states: Vec<usize>,
    actions: Vec<Option<usize>>,
}

fn cells(holds: impl Fn(usize) -> bool) -> Vec<bool> {
    (0..CELLS).map(holds).collect()
}

fn until(
    left: &[bool],
    (from, to, excludes_from, excludes_to): (usize, usize, bool, bool),
    right: &[bool],
) -> Vec<bool> {
    let at = |cells: &[bool], cell: usize| cells[cell.min(CELLS - 1)];
    cells(|now| {
        let is_moment = now % 2 == 0;
        let first = now + 2 * from + usize::from(is_moment && excludes_from);
        (first..now + 2 * to + 1 - usize::from(is_moment && excludes_to)).any(|then| {
            // A time inside an open cell has a part of that cell before it, unless it is now.
            let is_inside = then % 2 == 1 && (then > now || excludes_from);
            at(right, then) && (now..then + usize::from(is_inside)).all(|cell| at(left, cell))
        })
    })
}

/// A random formula, and the cells in which it holds.
fn formula(run: &Recording, random: &mut Random, depth: u32) -> (String, Vec<bool>) {
    let (k, last_time) = (random.random_range(0..2), random.random_range(0..6));
    let changes = |cell: usize| cell > 0 && run.states[cell] / 2 != run.states[cell - 1] / 2;
    if depth == 0 {
        let last = |cell, test: &dyn Fn(usize) -> bool| (0..=cell).rfind(|&cell| test(cell)).map(|cell| cell / 2);
        return match random.random_range(0..7) {
            0 => (format!("occur({})", ACTIONS[k]), cells(|cell| run.actions[cell] == Some(k))),
            1 => ("hasChanged(S)".into(), cells(changes)),
            2 => (format!("changeTime(S) <= {last_time}"), cells(|cell| last(cell, &changes) <= Some(last_time))),
            3 => {
                let holds = cells(|cell| last(cell, &|cell| run.actions[cell] == Some(k)) >= Some(last_time));
                (format!("lastOccurrence({}) >= {last_time}", ACTIONS[k]), holds)
            }
            4 => (format!("n > {last_time}"), cells(|cell| run.states[cell] > last_time)),
            _ => (format!("F = {k}"), cells(|cell| run.states[cell] % 2 == k)),
        };
    }
    let [(a, left), (b, right)] = [(); 2].map(|()| {
        let depth = random.random_range(0..depth);
        formula(run, random, depth)
    });
    let (from, length) = (random.random_range(0..4), random.random_range(1..5));
    let (bound, window) = match random.random_range(0..7) {
        0 => (String::new(), (0, CELLS, false, false)),
        1 => (format!("<={from}"), (0, from, false, false)),
        2 => (format!("<{length}"), (0, length, false, true)),
        3 => (format!(">{from}"), (from, CELLS, true, false)),
        4 => (format!("={from}"), (from, from, false, false)),
        _ => (format!("[{from},{}]", from + length), (from, from + length, false, false)),
    };
    let not = |cells: &[bool]| cells.iter().map(|holds| !holds).collect::<Vec<_>>();
    let next = |now: usize| (now + 1..CELLS).find(|&cell| run.actions[cell].is_some());
    match random.random_range(0..9) {
        0 => (format!("!({a})"), not(&left)),
        1 => (format!("({a}) & ({b})"), cells(|cell| left[cell] && right[cell])),
        2 => (format!("({a}) => ({b})"), cells(|cell| !left[cell] || right[cell])),
        3 => (format!("X ({a})"), cells(|cell| next(cell).is_some_and(|then| left[then]))),
        4 => (format!("F{bound} ({a})"), until(&[true; CELLS], window, &left)),
        5 => (format!("G{bound} ({a})"), not(&until(&[true; CELLS], window, &not(&left)))),
        6 => (format!("({a}) R{bound} ({b})"), not(&until(&not(&left), window, &not(&right)))),
        _ => (format!("({a}) U{bound} ({b})"), until(&left, window, &right)),
    }
}

#[test]
fn the_monitor_agrees_with_the_definitions() {
    let mut satisfied = 0;
    for seed in 0..6000 {
        let random = &mut random_stream(seed, 0);
        let (mut run, mut steps) = (Recording { states: vec![0; CELLS], actions: vec![None; CELLS] }, Vec::new());
        let mut cell = 0;
        for state in 1..random.random_range(1..14) {
            let (action, delay) = (random.random_range(0..2), random.random_range(1..4));
            steps.push(vec![(state, action, delay as f64)]);
            cell += 2 * delay;
            run.states[cell..].fill(state);
            run.actions[cell] = Some(action);
        }
        steps.push(Vec::new());
        let mut model = Table::new(steps);
        model.is_scripted = true;
        let (text, holds) = formula(&run, random, 4);
        let found = answer(&model, &format!("P=? [ {text} ]"), &Settings { runs: Some(1), ..simulation(0) });
        assert_eq!(found.value, Some(f64::from(holds[0])), "seed {seed}: {text}");
        satisfied += usize::from(holds[0]);
    }
    assert!((2000..4000).contains(&satisfied));
}
