//! The binary, tested from outside. It is one test target, since each target costs a link.

mod abc_diagnostics;
mod abc_language;
mod check;
mod probability;
mod fluid;
mod populations;
mod session;
mod simulate;
mod installation;
mod library;
mod session;
mod shards;
