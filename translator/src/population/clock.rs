//! The time and the randomness of a run.

use abccheck_lts::{Halt, Random};
use rand::Rng;
use rand_distr::Exp1;

#[derive(Clone)]
pub(crate) struct Clock {
    pub random: Random,
    pub now: f64,
    /// The time of the next event, once it is drawn. Keeping it makes a run the same wherever it is stopped.
    due: Option<f64>,
}

impl Clock {
    pub fn new(random: Random) -> Self {
        Self { random, now: 0.0, due: None }
    }

    /// Says that the total rate has changed with no event.
    pub fn redraw(&mut self) {
        self.due = None;
    }

    /// Goes to the next event, and gives a point below the total rate that says which it is.
    #[inline(always)]
    pub fn tick(&mut self, total: f64, until: f64) -> Result<f64, Halt> {
        if total == 0.0 {
            return Err(Halt::Final);
        }
        let due = match self.due.take() {
            Some(due) => due,
            None => self.now + self.random.sample::<f64, _>(Exp1) / total,
        };
        if due > until {
            (self.due, self.now) = (Some(due), until.max(self.now));
            return Err(Halt::Time);
        }
        self.now = due;
        Ok(self.random.random::<f64>() * total)
    }
}
