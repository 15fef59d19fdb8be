//! The logic and the checker together, on explicit graphs.

mod diagnostics;
mod evidence;
mod formulas;
mod harness;
mod naive;
mod scale;
mod system;
mod verdicts;
mod wording;
