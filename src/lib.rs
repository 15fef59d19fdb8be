//! Model checking and simulation of collective systems, written in AbC, CARMA, PALOMA or PEPA.
//!
//! A [`Loader`] reads a [`Model`], which can be checked, explored and simulated within the limits of some [`Options`].
//! The results are those of the `abccheck` command.
//!
//! ```
//! use abccheck::{Language, Loader, Options, Verdict};
//!
//! let text = "
//!     input start in 0..3;
//!     component Counter
//!       attributes: n
//!       behaviour:
//!         let { Count := <n < 4>('tick', this.n)@(true).[n := n + 2]Count }
//!         init Count
//!     end
//!     C : Counter(n -> start)";
//! let model = Loader::text(Language::Abc, text).load()?;
//! let report = model.check_formula("AG C.n <= 4", &Options::new())?;
//!
//! let answer = &report.answers[0];
//! assert_eq!(answer.verdict, Some(Verdict::Fails));
//! assert_eq!(answer.input, [("start".into(), "1".into())]);
//! assert_eq!(answer.trace.as_ref().unwrap().steps, [["send(C,tick,1)"], ["send(C,tick,3)"]]);
//! println!("{report}");
//! # Ok::<(), abccheck::Error>(())
//! ```
//!
//! The library prints nothing, writes no file and installs no signal handler. Each call blocks while it works on threads
//! of its own, whose stacks are large enough for any model, so it may be made from any thread.
//!
//! Only this crate's documented items are stable. The `abccheck-*` crates that it depends on are internal.

#![warn(missing_docs)]

mod api;
mod cli;
mod cluster;
mod commands;
mod export;
mod failure;
mod load;
mod report;
mod shard;
mod suite;
mod terminal;
mod verify;
mod walk;

pub use api::{
    Answer, Counts, Curve, Error, Language, Loader, Location, Model, Options, Point, Report, Series, Simulation, Trace,
    Verdict,
};
/// The `abccheck` binary. It is no part of the library's interface.
#[doc(hidden)]
pub use cli::run_command_line;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use cli::run_for_fuzzing;
