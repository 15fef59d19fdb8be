//! The binary, tested from outside. It is one test target, since each target costs a link.

mod abc_diagnostics;
mod abc_language;
mod carma;
mod case_studies;
mod check;
mod dialects;
mod docs;
mod exports;
mod fluid;
mod hard_limits;
mod installation;
mod library;
mod like_inputs;
mod populations;
mod probability;
mod property_files;
mod random_runs;
mod reports;
mod saved_files;
mod session;
mod shards;
mod simulate;
mod stepping;
mod suites;
mod sweeps;
mod umc;
