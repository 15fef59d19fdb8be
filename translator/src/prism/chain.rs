//! Any chain, state by state: one variable numbers the states.

use std::io::{Result, Write};

use hashbrown::HashMap;

use super::{STAYING, any_of, names, real};
use crate::names::Names;

/// Takes every state's steps, and then every measure.
pub struct ChainWriter<'w> {
    out: &'w mut dyn Write,
    identifiers: Names,
    labels: HashMap<String, String>,
    rewards: Names,
}

impl<'w> ChainWriter<'w> {
    /// The states count from 0, the initial one.
    pub fn new(out: &'w mut dyn Write, states: usize) -> Result<Self> {
        let mut identifiers = names::for_identifiers();
        let (module, variable) = (identifiers.fresh("chain"), identifiers.fresh("s"));
        writeln!(out, "ctmc\n\nmodule {module}\n  {variable} : [0..{}] init 0;\n", states.max(2) - 1)?;
        Ok(Self { out, identifiers, labels: HashMap::new(), rewards: names::for_rewards() })
    }

    /// The steps from one state by one action, each a rate and a target. A silent action has an empty name.
    pub fn steps(&mut self, state: usize, action: &str, steps: impl IntoIterator<Item = (f64, usize)>) -> Result<()> {
        let fresh = || if action.is_empty() { String::new() } else { self.identifiers.fresh(action) };
        write!(self.out, "  [{}] s = {state} ->", self.labels.entry_ref(action).or_insert_with(fresh))?;
        for (index, (rate, target)) in steps.into_iter().enumerate() {
            write!(self.out, "{} {} : (s' = {target})", if index == 0 { "" } else { " +" }, real(rate))?;
        }
        writeln!(self.out, ";")
    }

    /// `finals` are the states that had no step.
    pub fn end_steps(&mut self, finals: impl Iterator<Item = usize>) -> Result<()> {
        let finals: Vec<String> = finals.map(|state| format!("s = {state}")).collect();
        let is_final = any_of(&finals);
        if !finals.is_empty() {
            writeln!(self.out, "{STAYING}\n  [] {is_final} -> 1 : true;")?;
        }
        writeln!(self.out, "endmodule\n\nlabel \"final\" = {is_final};")
    }

    /// A measure's value in each state. One that is undefined there, such as the average of nothing, earns no reward.
    pub fn measure(&mut self, name: &str, values: &[f64]) -> Result<()> {
        write!(self.out, "{}", names::reward(&mut self.rewards, name))?;
        let earns = |value: f64| value != 0.0 && value.is_finite();
        if !values.iter().any(|&value| earns(value)) {
            writeln!(self.out, "  true : 0;")?;
        }
        let mut first = 0;
        for run in values.chunk_by(|a, b| a == b) {
            match run.len() {
                _ if !earns(run[0]) => {}
                1 => writeln!(self.out, "  s = {first} : {};", real(run[0]))?,
                length => writeln!(self.out, "  s >= {first} & s < {} : {};", first + length, real(run[0]))?,
            }
            first += run.len();
        }
        writeln!(self.out, "endrewards")
    }
}
