//! The texts of one run, laid end to end so that a span needs no file name.

use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::{Diagnostic, Fault, decode, limits, typography};

/// A range of bytes among all the [`Sources`]. The default span is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// A place as an editor shows it, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: Arc<str>,
    pub line: usize,
    pub column: usize,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One file, or one text from the command line. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    base: usize,
    text: Arc<str>,
    original: Arc<str>,
    /// Pairs of offsets, in `text` and in `original`, just after each replaced character.
    shifts: Arc<[(u32, u32)]>,
    line_starts: Arc<[u32]>,
}

impl Source {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What lexers read: the file, with typographic characters made plain.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file as its author sees it.
    pub fn original(&self) -> &str {
        &self.original
    }

    /// What a lexer adds to an offset in [`Self::text`] to make a span.
    pub fn base(&self) -> usize {
        self.base
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.base + range.start, self.base + range.end)
    }

    pub fn whole(&self) -> Span {
        self.span(0..self.text.len())
    }

    /// The offsets in [`Self::text`] of a span of this source.
    pub fn range(&self, span: Span) -> Range<usize> {
        let inside = |offset: u32| self.text.floor_char_boundary((offset as usize).saturating_sub(self.base));
        inside(span.start)..inside(span.end.max(span.start))
    }

    /// The offsets in [`Self::original`] of a span of this source.
    pub fn original_range(&self, span: Span) -> Range<usize> {
        let shifted = |offset: usize| {
            let before = self.shifts.partition_point(|&(plain, _)| plain as usize <= offset);
            let (plain, original) = before.checked_sub(1).map_or((0, 0), |last| self.shifts[last]);
            self.original.floor_char_boundary(original as usize + offset - plain as usize)
        };
        let range = self.range(span);
        let start = shifted(range.start);
        start..shifted(range.end).max(start)
    }

    /// The same source with spaces in place of these spans, for a lexer that must not see them.
    pub fn blanked(&self, spans: impl IntoIterator<Item = Span>) -> Self {
        let mut bytes = self.text.as_bytes().to_vec();
        for span in spans {
            bytes[self.range(span)].iter_mut().filter(|b| **b != b'\n').for_each(|b| *b = b' ');
        }
        Self { text: String::from_utf8_lossy(&bytes).into(), ..self.clone() }
    }

    pub fn locate(&self, span: Span) -> Location {
        let offset = self.original_range(span).start;
        let line = self.line_starts.partition_point(|&start| start as usize <= offset);
        let column = self.original[self.line_starts[line - 1] as usize..offset].chars().count() + 1;
        Location { file: self.name.clone(), line, column }
    }
}

/// Every text that spans can point into. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    /// Which of them [`Self::read`] gave.
    read: Vec<usize>,
    /// Names and texts that stand in for the disk.
    bundle: Option<Arc<[(String, String)]>>,
}

impl Sources {
    /// Sources that read these named texts, and never the disk.
    pub fn bundled(files: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { bundle: Some(files.into_iter().collect()), ..Self::default() }
    }

    /// Whether the bundle has this file; none without a bundle.
    pub fn bundles(&self, path: &Path) -> Option<bool> {
        Some(self.bundle.as_ref()?.iter().any(|(name, _)| *name == path.to_string_lossy()))
    }

    /// The names and texts of the files that were read, in order, as [`Self::bundled`] takes them.
    pub fn files_read(&self) -> impl Iterator<Item = (String, String)> {
        self.read.iter().map(|&index| &self.files[index]).map(|file| (file.name().into(), file.original().into()))
    }

    pub fn add(&mut self, name: &str, original: &str) -> Source {
        let mut text = String::with_capacity(original.len());
        let mut shifts = Vec::new();
        for (offset, c) in original.char_indices() {
            match typography::plain(c) {
                Some(plain) => {
                    text.push_str(plain);
                    shifts.push((text.len() as u32, (offset + c.len_utf8()) as u32));
                }
                None => text.push(c),
            }
        }
        let line_starts = std::iter::once(0).chain(original.match_indices('\n').map(|(at, _)| at as u32 + 1));
        // The gap keeps offset 0 for "nowhere", and the end of one file apart from the start of the next.
        let base = self.files.last().map_or(0, |last| last.base + last.text.len()) + 1;
        let source = Source {
            name: name.into(),
            base,
            text: text.into(),
            original: original.into(),
            shifts: shifts.into(),
            line_starts: line_starts.collect(),
        };
        self.files.push(source.clone());
        source
    }

    /// Reads and decodes a file. Every file that the product reads as text comes through here.
    pub fn read(&mut self, path: &Path) -> Result<Source, Fault> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let mut take = |file: &mut dyn Read| file.take(limits::FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        match self.bundle.as_ref().map(|bundle| bundle.iter().find(|(known, _)| *known == name)) {
            None => std::fs::File::open(path).and_then(|mut file| take(&mut file)),
            Some(Some((_, text))) => take(&mut text.as_bytes()),
            Some(None) => Err(std::io::Error::other("it was not given with the model")),
        }
        .map_err(|cause| Diagnostic::error(format!("cannot read {name}: {cause}")))?;
        if bytes.len() > limits::FILE_SIZE {
            let limit = limits::FILE_SIZE >> 20;
            return Err(Diagnostic::error(format!("the file size of {name} is past the limit of {limit} MiB")).into());
        }
        let text = decode(&bytes).map_err(|cause| Diagnostic::error(format!("{name} {cause}")))?;
        self.read.push(self.files.len());
        Ok(self.add(&name, &text))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    /// The source that a span lies in; none for the default span.
    pub fn containing(&self, span: Span) -> Option<&Source> {
        self.files[..self.files.partition_point(|file| file.base <= span.start as usize)].last()
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        self.containing(span).map(|file| file.locate(span))
    }

    pub fn text(&self, span: Span) -> &str {
        self.containing(span).map_or("", |file| &file.text[file.range(span)])
    }

    /// The text of a span on one line.
    pub fn excerpt(&self, span: Span) -> String {
        self.text(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::Sources;

    #[test]
    fn columns_count_the_characters_that_the_author_typed() {
        let mut sources = Sources::default();
        sources.add("first", "x");
        let file = sources.add("second", "a\n‘b’ ≤\u{a0}c");
        assert_eq!(file.text(), "a\n'b' <= c");
        let c = file.span(9..10);
        assert_eq!(sources.text(c), "c");
        assert_eq!(sources.locate(c).unwrap().to_string(), "second:2:7");
    }
}
