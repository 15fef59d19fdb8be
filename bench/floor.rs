//! `floor STATES TRANSITIONS` prints the seconds that the state table alone takes for a search of that size.
//!
//! It is given one two-word key for each transition. Those that are not new repeat one of the latest twentieth of the
//! states, since a breadth-first search mostly meets a state again within a level or two.

use std::time::{Duration, Instant};

use abccheck_lts::{KeyTable, Limits, hash_key};

const BATCH: u64 = 1500;

fn main() {
    let sizes: Vec<u64> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    let [states, transitions] = sizes[..] else { return eprintln!("usage: floor STATES TRANSITIONS") };
    let (mut table, mut keys, mut numbers) = (KeyTable::new(2), Vec::new(), Vec::new());
    let (mut known, mut taken) = (0, Duration::ZERO);
    for first in (1..=transitions).step_by(BATCH as usize) {
        keys.clear();
        for transition in first..(first + BATCH).min(transitions + 1) {
            let due = (u128::from(transition) * u128::from(states)).div_ceil(transitions.into()) as u64;
            let state = if due > known { due } else { known - hash_key(&[transition]) % known.min(states / 20 + 1) };
            known = due;
            keys.extend([hash_key(&[state]), state]);
        }
        numbers.clear();
        let start = Instant::now();
        table.reserve(keys.len() / 2, Limits::none()).expect("the table fits in memory");
        table.insert_all(&keys, &mut numbers);
        taken += start.elapsed();
    }
    assert_eq!(table.len() as u64, states);
    println!("{}", taken.as_secs_f64());
}
