//! Where an evaluation's choices come from: a random stream, or a script that goes through every outcome in turn.

use abccheck_lts::Random;
use rand::Rng;

#[derive(Debug, Default)]
pub struct Dice {
    pub random: Option<Random>,
    /// The choices of the evaluation in progress, each with its number of options.
    script: Vec<(usize, usize)>,
    position: usize,
    probability: f64,
}

impl Dice {
    pub fn random(random: Random) -> Self {
        Self { random: Some(random), ..Self::default() }
    }

    /// The stream of dice that are random.
    #[inline]
    pub fn stream(&mut self) -> &mut Random {
        self.random.as_mut().expect("a simulator's dice are random")
    }

    /// Runs `evaluate` once for each way through its choices, and gives the results with their probabilities; or
    /// nothing if there are more than `most`.
    pub fn outcomes<T, E>(
        most: usize,
        mut evaluate: impl FnMut(&mut Self) -> Result<T, E>,
    ) -> Result<Option<Vec<(T, f64)>>, E> {
        let (mut dice, mut outcomes) = (Self::default(), Vec::new());
        while outcomes.len() < most {
            (dice.position, dice.probability) = (0, 1.0);
            outcomes.push((evaluate(&mut dice)?, dice.probability));
            while dice.script.pop_if(|(choice, options)| *choice + 1 == *options).is_some() {}
            match dice.script.last_mut() {
                Some((choice, _)) => *choice += 1,
                None => return Ok(Some(outcomes)),
            }
        }
        Ok(None)
    }

    /// A choice that is never random: the script tries each option.
    pub fn branch(&mut self, options: usize) -> usize {
        if self.position == self.script.len() {
            self.script.push((0, options));
        }
        self.position += 1;
        self.script[self.position - 1].0
    }

    pub fn uniform(&mut self, options: usize) -> usize {
        if let Some(random) = &mut self.random {
            return random.random_range(0..options);
        }
        self.probability /= options as f64;
        self.branch(options)
    }

    /// An index in proportion to its weight, unless all are 0.
    pub fn weighted(&mut self, weights: &[f64]) -> Option<usize> {
        if let Some(random) = &mut self.random {
            return draw_weighted(random, weights.iter().copied());
        }
        let mut possible = (0..weights.len()).filter(|&option| weights[option] > 0.0);
        let options = Some(possible.clone().count()).filter(|&options| options > 0)?;
        let choice = possible.nth(self.branch(options))?;
        self.probability *= weights[choice] / weights.iter().sum::<f64>();
        Some(choice)
    }
}

pub fn draw_weighted(random: &mut Random, weights: impl Iterator<Item = f64> + Clone) -> Option<usize> {
    let (mut left, mut last) = (random.random::<f64>() * weights.clone().sum::<f64>(), None);
    for (option, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (left, last) = (left - weight, Some(option));
        if left < 0.0 {
            break;
        }
    }
    last
}
