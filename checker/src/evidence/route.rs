//! Evidence as choices of steps and words, before it is replayed on the model.

use abccheck_lts::{Cursor, Steps, Trace};
use abccheck_source::Fault;

#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub(super) choices: Vec<usize>,
    pub(super) loop_start: Option<usize>,
    pub(super) remarks: Vec<(usize, String)>,
    pub(super) conclusion: String,
    pub(super) branches: Vec<(usize, Route)>,
    /// What it shows about its first state, for where it takes over from another route.
    pub(super) claim: String,
    /// Whether it exhibits a run, even one of no steps.
    pub(super) is_run: bool,
    /// Whether it is a plain fact about its first state.
    pub(super) is_fact: bool,
}

/// Clauses as one sentence.
pub(super) fn sentence(clauses: &[String]) -> String {
    match clauses {
        [] => String::new(),
        [only] => only.clone(),
        [before @ .., last] => format!("{}, and {last}", before.join(", ")),
    }
}

impl Route {
    pub(super) fn saying(conclusion: String) -> Self {
        Self { conclusion, ..Self::default() }
    }

    pub(super) fn along(choices: Vec<usize>) -> Self {
        Self { choices, is_run: true, ..Self::default() }
    }

    pub(super) fn moves(&self) -> bool {
        !self.choices.is_empty() || !self.branches.is_empty()
    }

    pub(super) fn length(&self) -> usize {
        self.choices.len() + self.branches.iter().map(|(_, branch)| branch.length()).sum::<usize>()
    }

    /// The same evidence, reached by these steps.
    pub fn after(mut self, prefix: &[usize]) -> Self {
        self.choices.splice(..0, prefix.iter().copied());
        let positions = self.remarks.iter_mut().map(|(at, _)| at).chain(self.branches.iter_mut().map(|(at, _)| at));
        positions.chain(&mut self.loop_start).for_each(|at| *at += prefix.len());
        self
    }

    pub(super) fn branch(&mut self, at: usize, mut branch: Self) {
        if !branch.claim.is_empty() {
            branch.remarks.insert(0, (0, branch.claim.clone()));
        }
        self.branches.push((at, branch));
    }

    /// Ends the route with all that holds in its last state. It goes on along the one part that takes steps, or
    /// branches if several do.
    pub(super) fn conclude(mut self, mut clauses: Vec<String>, parts: Vec<Self>) -> Self {
        let end = self.choices.len();
        self.is_run |= parts.iter().any(|part| part.is_run);
        let (mut moving, still): (Vec<_>, Vec<_>) = parts.into_iter().partition(Self::moves);
        clauses.extend(still.into_iter().map(|part| part.conclusion));
        clauses.extend(moving.iter().map(|part| part.claim.clone()));
        clauses.retain(|clause| !clause.is_empty());
        clauses.dedup();
        let words = sentence(&clauses);
        let Some(rest) = moving.pop() else { return Self { conclusion: words, ..self } };
        if !moving.is_empty() {
            moving.into_iter().chain([rest]).for_each(|branch| self.branch(end, branch));
            return Self { conclusion: format!("{words}, as the branches show"), ..self };
        }
        let rest = rest.after(&self.choices);
        if end == 0 && self.claim.is_empty() {
            self.claim = words;
        } else if !words.is_empty() {
            self.remarks.push((end, words));
        }
        self.remarks.extend(rest.remarks);
        self.branches.extend(rest.branches);
        Self { choices: rest.choices, loop_start: rest.loop_start, conclusion: rest.conclusion, ..self }
    }

    /// Takes the steps on the model itself.
    pub fn replay(self, cursor: &mut dyn Cursor, initial: Vec<u32>) -> Result<Trace, Fault> {
        let mut trace = Trace::replay(cursor, &mut initial.clone(), &self.choices)?;
        for (at, branch) in self.branches {
            let mut state = initial.clone();
            let mut steps = Steps::new(false);
            for &choice in &self.choices[..at] {
                steps.clear();
                cursor.expand(&state, &mut steps)?;
                steps.get(choice).apply(&mut state);
            }
            trace.branches.push((at, branch.replay(cursor, state)?));
        }
        Ok(Trace { loop_start: self.loop_start, remarks: self.remarks, conclusion: self.conclusion, ..trace })
    }
}
