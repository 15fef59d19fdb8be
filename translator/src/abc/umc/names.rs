//! A model's names as identifiers that UMC accepts.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::abc::program::Program;
use crate::names::Names;

/// UMC reads most of these in lower case, in capitals and with a capital first letter.
const KEYWORDS: &str = "abstractions action and behavior behaviour bool class defers else emptyqueue end endif endloop \
    exit false final for head if in include init initial instate int is length maxqueuesize mod niceparallelism not null \
    obj objects observations operations or priority queuesize randomqueue return self signals state tail then this token \
    transitions true vars while with";

/// The names that the generated classes use.
const OWN: &str = "Driver ERR Generator InState Matcher OO OUT SYS System Top _caller accepts allowsend bcast before bound \
    chosen guards i inState inputs j labels msg offer pc receiving s0 start tgt";

/// With a number after them, these are the temporaries and the events.
const NUMBERED: [&str; 4] = ["t", "sending", "received", "watch"];

/// UMC refuses a word of more than 200 characters.
const LONGEST: usize = 150;

pub(super) struct Identifiers {
    /// Atoms and instances, in the order that a set has them.
    pub tokens: BTreeMap<Arc<str>, String>,
    pub attributes: Vec<String>,
    /// What formulas call each attribute, if it is observable, each label and each watch.
    pub observables: Vec<String>,
    pub labels: Vec<String>,
    pub watches: Vec<String>,
}

impl Identifiers {
    pub fn new(program: &Program) -> Self {
        let Program { tree, definitions, .. } = program;
        let keywords = || {
            let cases = |word: &str| [word.to_owned(), word.to_uppercase(), word[..1].to_uppercase() + &word[1..]];
            KEYWORDS.split_whitespace().flat_map(cases)
        };
        let mut values = Names::avoiding(keywords().chain(OWN.split_whitespace().map(String::from)));
        let mut shown = Names::avoiding(keywords().chain(["send", "receive", "start"].map(String::from)));
        let instances = definitions.instances.iter().map(|instance| &instance.name);
        let mut atoms: Vec<&Arc<str>> = definitions.atoms.iter().chain(instances).collect();
        // Formulas name the tokens, so those that can keep their names choose first.
        atoms.sort_by_key(|atom| (!atom.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'), *atom));
        atoms.dedup();
        let attributes = || definitions.attribute_names.iter();
        Self {
            tokens: atoms.into_iter().map(|atom| (atom.clone(), fresh(&mut values, atom))).collect(),
            attributes: attributes().map(|name| fresh(&mut values, name)).collect(),
            labels: tree.labels.iter().map(|(name, _)| fresh(&mut shown, &name.text)).collect(),
            watches: tree.watches.iter().map(|watch| fresh(&mut shown, &watch.name.text)).collect(),
            observables: attributes().map(|name| fresh(&mut shown, &format!("has_{name}"))).collect(),
        }
    }

    /// A comment for each name that a formula must spell differently.
    pub fn renamings(&self, program: &Program) -> Vec<String> {
        let tokens = self.tokens.iter().map(|(atom, token)| (&**atom, token));
        let labels = program.tree.labels.iter().map(|(name, _)| &*name.text).zip(&self.labels);
        let watches = program.tree.watches.iter().map(|watch| &*watch.name.text).zip(&self.watches);
        let renamed = tokens.chain(labels).chain(watches).filter(|(name, identifier)| name != identifier);
        renamed.map(|(name, identifier)| super::syntax::comment(&format!("{identifier} stands for '{name}'"))).collect()
    }
}

fn fresh(names: &mut Names, name: &str) -> String {
    let mut stem = Names::stem(name);
    stem.truncate(LONGEST);
    let unnumbered = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    if unnumbered != stem && NUMBERED.contains(&unnumbered) {
        stem.push('_');
    }
    names.fresh(&stem)
}
