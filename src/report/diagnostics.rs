//! Errors and warnings, shown in their source.

use std::ops::Range;

use abccheck_source::{Diagnostic, Severity, Source, Sources, Span};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents,
    NamedSource, Report, SourceCode, SourceSpan, SpanContents,
};

use super::trace::Narrator;
use crate::failure::Failure;
use crate::terminal::Palette;

/// Lines longer than this, and places of more lines than that, are not shown.
const LONGEST_LINE: usize = 400;
const MOST_LINES: usize = 8;
const MOST_SHOWN: usize = 25;

/// `file:line:column: message`.
pub(crate) fn one_line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span().and_then(|span| sources.locate(span));
    place.map_or(diagnostic.message.clone(), |place| format!("{place}: {}", diagnostic.message))
}

/// Errors come last, where the eye falls.
pub(crate) fn diagnostics(all: &[Diagnostic], sources: &Sources, palette: Palette) -> String {
    let mut text = String::new();
    for (severity, noun) in [(Severity::Warning, "warnings"), (Severity::Error, "errors")] {
        let mut alike = all.iter().filter(|diagnostic| diagnostic.severity == severity);
        text.extend(alike.by_ref().take(MOST_SHOWN).map(|diagnostic| rendered(diagnostic, sources, palette)));
        text.extend(Some(alike.count()).filter(|&more| more > 0).map(|more| format!("... and {more} more {noun}\n")));
    }
    text
}

pub(crate) fn failure(failure: &Failure, palette: Palette) -> String {
    let mut narrator = Narrator::new(&failure.sources, palette);
    narrator.text = diagnostics(&failure.diagnostics, &failure.sources, palette);
    if let Some(approach) = &failure.trace {
        narrator.text.push_str(if approach.is_sampled {
            "Random runs found this way to the error:\n"
        } else {
            "A shortest way to the error:\n"
        });
    }
    narrator.input(&failure.input);
    failure.trace.iter().for_each(|approach| narrator.trace(&approach.trace));
    narrator.text
}

/// The part of a place that can be shown, if its lines are short enough.
fn showable(source: &Source, span: Span) -> Option<Range<usize>> {
    let (text, mut range) = (source.original(), source.original_range(span));
    if range.is_empty() {
        // A mark between two characters is not drawn at the end of a line.
        range.start -= text[..range.start].chars().next_back().filter(|&last| last != '\n').map_or(0, char::len_utf8);
    }
    if text[range.clone()].lines().count() > MOST_LINES {
        range.end = range.start + text[range.clone()].lines().next().map_or(0, str::len);
    }
    let lines = &text[whole_lines(text, range.clone())];
    (!lines.is_empty() && lines.lines().all(|line| line.len() <= LONGEST_LINE)).then_some(range)
}

fn whole_lines(text: &str, range: Range<usize>) -> Range<usize> {
    let start = text[..range.start].rfind('\n').map_or(0, |end| end + 1);
    start..text[range.end..].find('\n').map_or(text.len(), |end| range.end + end)
}

/// Gives miette just the lines of a place, with columns counted in characters as everywhere else.
struct Excerpts(Source);

impl SourceCode for Excerpts {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let text = self.0.original();
        let (start, end) =
            (text.floor_char_boundary(span.offset()), text.floor_char_boundary(span.offset() + span.len()));
        let lines = whole_lines(text, start..end);
        let (line, column) = (text[..start].matches('\n').count(), text[lines.start..start].chars().count());
        let excerpt = &text[lines.clone()];
        Ok(Box::new(MietteSpanContents::new(excerpt.as_bytes(), lines.into(), line, column, excerpt.lines().count())))
    }
}

fn rendered(diagnostic: &Diagnostic, sources: &Sources, palette: Palette) -> String {
    let (severity, word) = match diagnostic.severity {
        Severity::Error => (miette::Severity::Error, "error"),
        Severity::Warning => (miette::Severity::Warning, "warning"),
    };
    let source =
        diagnostic.span().and_then(|span| sources.containing(span).filter(|source| showable(source, span).is_some()));
    let message = if source.is_some() { diagnostic.message.clone() } else { one_line(diagnostic, sources) };
    let mut shown = MietteDiagnostic::new(format!("{word}: {message}")).with_severity(severity);
    let mut help = Vec::new();
    for (position, (span, note)) in diagnostic.places.iter().enumerate() {
        let same_file =
            source.filter(|source| sources.containing(*span).is_some_and(|other| other.base() == source.base()));
        match (same_file.and_then(|source| showable(source, *span)), position) {
            (Some(range), 0) => shown = shown.and_label(LabeledSpan::new_primary_with_span(Some(note.clone()), range)),
            (Some(range), _) => shown = shown.and_label(LabeledSpan::at(range, note)),
            (None, _) => help.extend(sources.locate(*span).map(|place| format!("{place}: {note}"))),
        }
    }
    help.extend(diagnostic.help.clone());
    shown.help = Some(help.join("\n")).filter(|help| !help.is_empty());
    let mut report = Report::new(shown);
    if let Some(source) = source {
        report = report.with_source_code(NamedSource::new(source.name(), Excerpts(source.clone())));
    }
    let theme = if palette.is_coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let mut text = String::new();
    match GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_context_lines(0)
        .render_report(&mut text, &*report)
    {
        Ok(()) => text + "\n",
        Err(_) => format!("{word}: {}\n", one_line(diagnostic, sources)),
    }
}
