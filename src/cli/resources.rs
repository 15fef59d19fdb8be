//! Threads, limits and interrupts.

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use abccheck_lts::Limits;
use abccheck_source::limits::STACK_SIZE;

use super::{Exit, memory};
use crate::failure::{Failure, Fallible};
use crate::terminal;

const MOST_THREADS: usize = 1024;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Resources")]
pub(crate) struct Resources {
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The seed of all random choices [default: a fresh one, which is printed]
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// Stop a system's search at this many states
    #[arg(long, global = true, value_name = "N")]
    pub max_states: Option<NonZeroUsize>,
    /// Stop at this much memory, such as 500M or 8G [default: most of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory::parse_size)]
    pub max_memory: Option<u64>,
    /// Stop after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("write a number of seconds, such as 90 or 0.5")
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// The limits of the job that an interrupt stops.
static CURRENT: Mutex<Option<Limits>> = Mutex::new(None);

/// The first interrupt stops the job, which reports what it knows; the second ends the process.
pub(super) fn catch_interrupts() {
    // At the limit on a file's size, a write then fails as on a full disk, and the process lives to clean up.
    #[cfg(unix)]
    let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
    // Without a handler, an interrupt still ends the process.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, SeqCst) {
            terminal::exit_now(Exit::Unknown);
        }
        CURRENT.lock().iter().flat_map(|current| current.iter()).for_each(Limits::interrupt);
    });
}

impl Resources {
    /// The limits of one job, whose time starts now.
    pub fn limits(&self) -> Limits {
        let memory = self.max_memory.or_else(memory::default_limit);
        let limits = Limits::new(self.max_states.map(NonZeroUsize::get), memory, self.timeout);
        if let Ok(mut current) = CURRENT.lock() {
            *current = Some(limits.clone());
        }
        if INTERRUPTED.load(SeqCst) {
            limits.interrupt();
        }
        limits
    }

    /// Whether an interrupt has come, for a command that goes on after one.
    pub fn take_interrupt(&self) -> bool {
        INTERRUPTED.swap(false, SeqCst)
    }

    /// While there is no job to stop, the first interrupt ends the process.
    pub fn while_idle<T>(&self, wait: impl FnOnce() -> T) -> T {
        INTERRUPTED.store(true, SeqCst);
        let result = wait();
        self.take_interrupt();
        result
    }

    /// For waiting on other processes, whose own time is limited.
    pub fn limits_without_timeout(&self) -> Limits {
        Self { timeout: None, ..self.clone() }.limits()
    }

    /// The given seed, or a fresh one that is short enough to type.
    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or_else(|| rand::random::<u32>().into())
    }

    /// Runs a job in a pool whose stacks are large enough for the limits on nesting.
    pub fn with_threads<T: Send>(&self, job: impl FnOnce() -> Fallible<T> + Send) -> Fallible<T> {
        let wanted = self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        // Stacks are not resident, but they count against a cap on the address space.
        let affordable = memory::address_space().map_or(MOST_THREADS, |bytes| (bytes / 4 / STACK_SIZE as u64) as usize);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(wanted.min(affordable).clamp(1, MOST_THREADS))
            .stack_size(STACK_SIZE)
            .build();
        pool.map_err(|cause| Failure::new(format!("cannot start the threads: {cause}")))?.install(job)
    }
}
