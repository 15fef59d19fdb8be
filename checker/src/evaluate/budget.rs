//! The user's limits, as the checker feels them.

use std::time::{Duration, Instant};

use abccheck_lts::{Limit, Limits, StateId};
use abccheck_source::Fault;

/// Why an evaluation has no answer.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Limit),
    /// A model error in this state.
    Fault(StateId, Fault),
}

pub(crate) type Answer<T> = Result<T, Box<Halt>>;

/// Once time is up, the checker has this long, and a twentieth of the search's time, for what has been explored.
const GRACE: Duration = Duration::from_millis(250);
const WORK_BETWEEN_LOOKS: usize = 1 << 12;
const BYTES_BETWEEN_LOOKS: usize = 1 << 20;

pub(crate) struct Budget {
    started: Instant,
    deadline: Option<Instant>,
    work: usize,
    bytes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { started: Instant::now(), deadline: None, work: 0, bytes: 0 }
    }
}

impl Budget {
    /// Starts the grace period again, for a further task on the same search.
    pub fn renew(&mut self) {
        (self.deadline, self.bytes) = (None, 0);
    }

    #[inline]
    pub fn work(&mut self, units: usize, limits: &Limits) -> Answer<()> {
        self.work += units;
        if self.work < WORK_BETWEEN_LOOKS { Ok(()) } else { self.look_at_time(limits) }
    }

    #[cold]
    fn look_at_time(&mut self, limits: &Limits) -> Answer<()> {
        self.work = 0;
        let Some(limit) = limits.ended() else { return Ok(()) };
        let now = Instant::now();
        let share = if limit == Limit::Time { (now - self.started) / 20 } else { Duration::ZERO };
        if now > *self.deadline.get_or_insert(now + GRACE + share) { Err(Halt::Limit(limit).into()) } else { Ok(()) }
    }

    /// Asks for memory before it is taken.
    #[inline]
    pub fn allocate(&mut self, bytes: usize, limits: &Limits) -> Answer<()> {
        self.bytes += bytes;
        if self.bytes >= BYTES_BETWEEN_LOOKS && !limits.has_room(std::mem::take(&mut self.bytes)) {
            return Err(Halt::Limit(Limit::Memory).into());
        }
        Ok(())
    }
}
