//! The user's limits on a job, and how far it has come.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Weak};
use std::time::{Duration, Instant};

/// What stopped a job early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    Time,
    Interrupt,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::States => "the state limit",
            Self::Memory => "the memory limit",
            Self::Time => "the time limit",
            Self::Interrupt => "an interrupt",
        })
    }
}

/// Shared by all the threads of a job. Cloning is cheap.
///
/// Memory is the resident size of the whole process, so that nothing escapes the count. A background thread samples it
/// and the clock, which leaves [`Limits::reached`] as cheap as reading a flag.
#[derive(Clone, Debug)]
pub struct Limits {
    /// For each system of a sweep.
    pub max_states: usize,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    max_memory: Option<u64>,
    deadline: Option<Instant>,
    /// 0, or `TIME` or `INTERRUPT`, which last.
    ended: AtomicU8,
    resident: AtomicU64,
    progress: Progress,
}

const TIME: u8 = 1;
const INTERRUPT: u8 = 2;
const SAMPLE_EVERY: Duration = Duration::from_millis(5);

/// Counters that engines raise and a progress bar reads.
#[derive(Debug, Default)]
// A cache line of its own, so that raising a counter does not slow the threads that read the flags.
#[repr(align(128))]
pub struct Progress {
    pub states: AtomicU64,
    /// Inputs or runs that are finished.
    pub done: AtomicU64,
    /// How many there will be, or 0 when that is not known.
    pub total: AtomicU64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_states: usize::MAX, shared: Arc::default() }
    }
}

impl Limits {
    /// The time limit starts now.
    pub fn new(max_states: Option<usize>, max_memory: Option<u64>, timeout: Option<Duration>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let shared = Arc::new(Shared { max_memory, deadline, resident: resident_bytes().into(), ..Shared::default() });
        let watched = Arc::downgrade(&shared);
        // Without the thread, memory is still checked wherever much is allocated at once.
        let _ = std::thread::Builder::new().stack_size(64 << 10).spawn(move || keep_watch(&watched, deadline));
        Self { max_states: max_states.unwrap_or(usize::MAX), shared }
    }

    /// No limits at all.
    pub fn none() -> &'static Self {
        static NONE: LazyLock<Limits> = LazyLock::new(Limits::default);
        &NONE
    }

    pub fn interrupt(&self) {
        self.shared.ended.store(INTERRUPT, Relaxed);
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.shared.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The time limit or an interrupt, which unlike a lack of memory never pass.
    #[inline]
    pub fn ended(&self) -> Option<Limit> {
        match self.shared.ended.load(Relaxed) {
            TIME => Some(Limit::Time),
            INTERRUPT => Some(Limit::Interrupt),
            _ => None,
        }
    }

    /// The limit, other than that on states, which says to stop now.
    #[inline]
    pub fn reached(&self) -> Option<Limit> {
        self.ended().or_else(|| (!self.has_room(0)).then_some(Limit::Memory))
    }

    /// Whether this many more bytes would fit.
    #[inline]
    pub fn has_room(&self, bytes: usize) -> bool {
        if bytes < 1 << 20 { self.has_room_by_last_sample(bytes) } else { self.fits(self.resident(), bytes) }
    }

    /// For hot paths. A sample that says no may be from before memory was freed, so it is taken again.
    #[inline]
    pub(crate) fn has_room_by_last_sample(&self, bytes: usize) -> bool {
        self.fits(self.shared.resident.load(Relaxed), bytes) || self.fits(self.resident(), bytes)
    }

    #[inline]
    fn fits(&self, resident: u64, bytes: usize) -> bool {
        self.shared.max_memory.is_none_or(|most| resident.saturating_add(bytes as u64) <= most)
    }

    /// The memory that the process holds now.
    pub fn resident(&self) -> u64 {
        let resident = resident_bytes();
        self.shared.resident.store(resident, Relaxed);
        resident
    }

    pub fn progress(&self) -> &Progress {
        &self.shared.progress
    }
}

fn keep_watch(shared: &Weak<Shared>, deadline: Option<Instant>) {
    while let Some(shared) = shared.upgrade() {
        shared.resident.store(resident_bytes(), Relaxed);
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let _ = shared.ended.compare_exchange(0, TIME, Relaxed, Relaxed);
        }
        drop(shared);
        std::thread::sleep(SAMPLE_EVERY);
    }
}

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// Makes room in a vector that may be most of the memory, so it grows by a quarter and a failure is no abort.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Limit> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    items.try_reserve_exact(more.max(items.len() / 4).max(1 << 10)).map_err(|_| Limit::Memory)
}
