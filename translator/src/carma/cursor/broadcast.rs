//! The ways that a broadcast can be received. Each component decides for itself, so copies split multinomially.

use abccheck_lts::Interner;

use super::memory::{Fate, OUTCOMES};
use super::successors::{Move, normalise};

/// What the receivers of a message do.
#[derive(Clone, Default)]
pub struct Delivery {
    pub moves: Vec<Move>,
    pub probability: f64,
    /// For a story: agents and the inputs that they take, in one of the ways that give these moves.
    pub receivers: Vec<(u32, usize)>,
}

/// Extends each delivery by what `count` copies of an agent do, or gives nothing if that makes too many.
pub fn hear(
    mut deliveries: Vec<Delivery>,
    agent: u32,
    count: u32,
    heard: f64,
    fates: &[(usize, Fate)],
) -> Option<Vec<Delivery>> {
    // The input that leads to each fate, the fate, and its probability.
    let mut options = Vec::from_iter((heard < 1.0).then_some((None, Some(agent), 1.0 - heard)));
    for &(input, (to, probability)) in fates {
        match options.iter_mut().find(|option| option.1 == to) {
            Some(option) => option.2 += heard * probability,
            None => options.push((Some(input), to, heard * probability)),
        }
    }
    let take = |delivery: &mut Delivery, option: usize, copies: u32| {
        if let (Some(input), to, _) = options[option]
            && copies > 0
        {
            delivery.moves.push((agent, -i64::from(copies)));
            delivery.moves.extend(to.map(|to| (to, copies.into())));
            delivery.receivers.push((agent, input));
        }
    };
    let last = options.len() - 1;
    if last == 0 {
        deliveries.iter_mut().for_each(|delivery| take(delivery, 0, count));
        return Some(deliveries);
    }
    let mut partial: Vec<_> = deliveries.into_iter().map(|delivery| (delivery, count)).collect();
    for option in 0..last {
        if partial.iter().map(|(_, left)| *left as usize + 1).sum::<usize>() > OUTCOMES {
            return None;
        }
        let odds = options[option].2 / options[option + 1..].iter().map(|other| other.2).sum::<f64>();
        let split = partial.iter().flat_map(|(delivery, left)| {
            (0..=*left).zip(binomial(*left, odds)).map(move |(copies, probability)| {
                let mut delivery = Delivery { probability: delivery.probability * probability, ..delivery.clone() };
                take(&mut delivery, option, copies);
                (delivery, left - copies)
            })
        });
        partial = split.collect();
    }
    let (mut distinct, mut merged) = (Interner::default(), Vec::<Delivery>::new());
    for (mut delivery, left) in partial {
        take(&mut delivery, last, left);
        normalise(&mut delivery.moves);
        match merged.get_mut(distinct.intern(delivery.moves.clone()) as usize) {
            Some(earlier) => earlier.probability += delivery.probability,
            None => merged.push(delivery),
        }
    }
    Some(merged)
}

/// The probabilities of 0 to `trials` successes. Working outwards from the mode avoids overflow and underflow.
fn binomial(trials: u32, odds: f64) -> Vec<f64> {
    let trials = trials as usize;
    let mode = (((trials + 1) as f64 / (1.0 + 1.0 / odds)) as usize).min(trials);
    let ratio = |k: usize| odds * (trials - k) as f64 / (k + 1) as f64;
    let mut weights = vec![1.0; trials + 1];
    (mode..trials).for_each(|k| weights[k + 1] = weights[k] * ratio(k));
    (0..mode).rev().for_each(|k| weights[k] = weights[k + 1] / ratio(k));
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}
