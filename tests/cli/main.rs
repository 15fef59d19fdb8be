//! The binary, tested from outside. It is one test target, since each target costs a link.

mod abc_diagnostics;
mod abc_language;
mod carma;
mod check;
mod dialects;
mod fluid;
mod installation;
mod library;
mod like_inputs;
mod populations;
mod probability;
mod session;
mod shards;
mod simulate;
