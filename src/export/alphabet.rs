//! The labels that an exported graph shows.

use abccheck_logic::{Event, Scope};
use abccheck_lts::{Cursor, Graph, Interner, Label, LabelSet};
use abccheck_source::{Diagnostic, Diagnostics, Fault};

use crate::failure::{Failure, Fallible};
use crate::load::Loaded;

#[derive(clap::Args)]
pub(crate) struct Filter {
    /// Leave out the labels that match this event pattern; a step with none left is silent
    #[arg(long, value_name = "PATTERN")]
    hide: Vec<String>,
    /// Leave out the labels that match no such pattern
    #[arg(long, value_name = "PATTERN")]
    keep: Vec<String>,
}

pub(crate) struct Pattern {
    event: Event,
    hides: bool,
}

impl Filter {
    pub fn is_empty(&self) -> bool {
        self.hide.is_empty() && self.keep.is_empty()
    }

    pub fn compile(&self, loaded: &mut Loaded) -> Fallible<Vec<Pattern>> {
        let (mut patterns, mut diagnostics) = (Vec::new(), Diagnostics::default());
        for (flag, texts, hides) in [("--hide", &self.hide, true), ("--keep", &self.keep, false)] {
            for text in texts {
                let source = loaded.sources.add(flag, text);
                let event = abccheck_logic::compile_event(&source, &*loaded.model, &mut diagnostics);
                patterns.extend(event.map(|event| Pattern { event, hides }));
            }
        }
        if diagnostics.has_errors() {
            return Err(Failure {
                diagnostics: diagnostics.into_sorted(),
                sources: loaded.sources.clone(),
                ..Failure::default()
            });
        }
        Ok(patterns)
    }
}

/// The sets of labels that are shown. They are numbered as the graph meets them, since a cursor's own numbers depend on
/// which thread came first.
pub(crate) struct Alphabet {
    pub sets: Vec<Vec<Label>>,
    /// For each of the cursor's sets, what is left of it.
    pub renamed: Vec<LabelSet>,
    pub warnings: Vec<Diagnostic>,
}

impl Alphabet {
    pub fn new(graph: &Graph, cursor: &mut dyn Cursor, patterns: &[Pattern], loaded: &Loaded) -> Fallible<Self> {
        let (mut sets, mut shown, mut initial) = (Interner::default(), vec![Vec::new()], Vec::new());
        sets.intern(Vec::new());
        graph.state(0, &mut initial);
        let mut renamed = vec![None; graph.labels().iter().max().map_or(0, |last| last.0 as usize + 1)];
        let mut used = vec![false; patterns.len()];
        for &set in graph.labels() {
            if renamed[set.0 as usize].is_some() {
                continue;
            }
            let mut labels = Vec::new();
            for label in cursor.labels(set).iter() {
                let observe = &mut |what| cursor.observe(&initial, what);
                let scope = &mut Scope { model: &*loaded.model, variables: &[], observe };
                if is_shown(label, patterns, scope, &mut used).map_err(|fault| loaded.failure(fault))? {
                    labels.push(label.clone());
                }
            }
            let mut sorted = labels.clone();
            sorted.sort();
            let number = sets.intern(sorted);
            if number as usize == shown.len() {
                shown.push(labels);
            }
            renamed[set.0 as usize] = Some(LabelSet(number));
        }
        let unused = patterns.iter().zip(used).filter(|(_, used)| !used).map(|(pattern, _)| pattern.event.span);
        let warnings = unused.map(|span| {
            Diagnostic::warning("no label matches this pattern").at(span, "it is tried on each label alone")
        });
        Ok(Self {
            sets: shown,
            renamed: renamed.into_iter().map(Option::unwrap_or_default).collect(),
            warnings: warnings.collect(),
        })
    }
}

fn is_shown(label: &Label, patterns: &[Pattern], scope: &mut Scope<'_>, used: &mut [bool]) -> Result<bool, Fault> {
    let (mut is_kept, mut is_hidden) = (patterns.iter().all(|pattern| pattern.hides), false);
    for (pattern, used) in patterns.iter().zip(used) {
        if pattern.event.matches(std::slice::from_ref(label), scope)? {
            *used = true;
            *if pattern.hides { &mut is_hidden } else { &mut is_kept } = true;
        }
    }
    Ok(is_kept && !is_hidden)
}
