//! Finds the models under some paths.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use abccheck_source::Diagnostic;
use walkdir::{DirEntry, WalkDir};

use crate::load::Language;

/// A model, or a path that should have given models and why it did not.
pub(crate) type Found = (PathBuf, Option<Diagnostic>);

/// Each model once: the paths in the order given, and a folder's files by name.
pub(crate) fn discover(paths: &[PathBuf]) -> Vec<Found> {
    let mut found: Vec<Found> =
        paths.iter().flat_map(|path| if path.is_dir() { search(path) } else { vec![(path.clone(), None)] }).collect();
    let mut seen = HashSet::new();
    found.retain(|(path, _)| seen.insert(identity(path)));
    found
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn search(folder: &Path) -> Vec<Found> {
    let mut entered = HashSet::new();
    let is_wanted = |entry: &DirEntry| {
        let is_hidden = entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
        !is_hidden && (!entry.file_type().is_dir() || entered.insert(identity(entry.path())))
    };
    let mut found = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && Language::of(entry.path()).is_some() => {
                found.push((entry.into_path(), None));
            }
            Ok(_) => {}
            Err(error) => {
                // A link back to a folder above, or a dangling one that is not named as a model, hides nothing.
                let path = error.path().unwrap_or(folder);
                let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
                let matters = path.is_dir() || (Language::of(path).is_some() && !is_hidden);
                if let Some(cause) = error.io_error().filter(|_| matters) {
                    let error = Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
                    found.push((path.to_owned(), Some(error)));
                }
            }
        }
    }
    if found.is_empty() {
        let error = Diagnostic::error(format!("there is no model under {}", folder.display()));
        found.push((folder.to_owned(), Some(error.help("a model's name ends in .abc, .carma, .paloma or .pepa"))));
    }
    found
}
