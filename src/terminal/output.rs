//! Where results go. A file is written whole or not at all, and a closed pipe is no error.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use abccheck_source::{Diagnostic, Sources};

use super::{Palette, say};
use crate::failure::{Failure, Fallible};
use crate::report;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Junit,
    Csv,
    Itf,
    Mermaid,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// The format of the results
    #[arg(long, global = true, ignore_case = true)]
    pub format: Option<Format>,
    /// Write the results to this file
    #[arg(short = 'o', long = "output", global = true, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Leave out progress, warnings and, in text, traces
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Takes the results in place of the file or standard output.
    #[arg(skip)]
    pub capture: Option<Arc<Mutex<Vec<u8>>>>,
}

/// The temporary file being written, for a process that must end at once.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

pub(super) fn discard_unfinished() {
    if let Some(path) = UNFINISHED.try_lock().ok().and_then(|mut path| path.take()) {
        let _ = std::fs::remove_file(path);
    }
}

impl OutputOptions {
    /// The chosen format, or else the first of those that the command has.
    pub fn format_among(&self, formats: &[Format]) -> Fallible<Format> {
        let name = |format: &Format| format!("{format:?}").to_lowercase();
        match self.format {
            Some(format) if !formats.contains(&format) => {
                let error = Diagnostic::error(format!("this command has no {} output", name(&format)));
                Err(error
                    .help(format!("its formats are {}", formats.iter().map(name).collect::<Vec<_>>().join(", ")))
                    .into())
            }
            chosen => Ok(chosen.unwrap_or(formats[0])),
        }
    }

    /// Refuses, before any long work, an output file that cannot be made or that is one of the files read.
    pub fn check_target(&self, sources: &Sources) -> Fallible<()> {
        self.check_target_among(sources.iter().map(|source| source.name().into()))
    }

    pub fn check_target_among(&self, mut read: impl Iterator<Item = PathBuf>) -> Fallible<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let target = file.canonicalize().ok();
        if target.is_some() && read.any(|path| path.canonicalize().ok() == target) {
            return Err(Failure::new(format!(
                "{} is being read, so the results will not be written over it",
                file.display()
            )));
        }
        if file.is_dir() || !folder_of(file).is_dir() {
            let cause = if file.is_dir() { "it is a folder" } else { "its folder does not exist" };
            return Err(Failure::new(format!("cannot write {}: {cause}", file.display())));
        }
        Ok(())
    }

    pub fn is_standard_output(&self) -> bool {
        self.file.as_ref().is_none_or(|file| file == Path::new("-"))
    }

    pub fn palette(&self) -> Palette {
        if self.file.is_some() { Palette::default() } else { Palette::of(&io::stdout()) }
    }

    pub fn warn(&self, warnings: &[Diagnostic], sources: &Sources) {
        if !self.quiet {
            say(&report::diagnostics(warnings, sources, Palette::of_stderr()));
        }
    }

    pub fn write(&self, text: &str) -> Fallible<()> {
        self.stream(|out| out.write_all(text.as_bytes()))
    }

    pub fn write_json(&self, json: &serde_json::Value) -> Fallible<()> {
        self.stream(|out| serde_json::to_writer(&mut *out, json).map_err(io::Error::from).and_then(|()| writeln!(out)))
    }

    pub fn stream(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Fallible<()> {
        if let Some(capture) = &self.capture {
            let written = write(&mut *capture.lock().expect("a panic ends the process"));
            return written.map_err(|cause| Failure::new(cause.to_string()));
        }
        match &self.file {
            Some(file) if file != Path::new("-") => write_file(file, write),
            _ => match buffered(io::stdout().lock(), write) {
                Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                    Err(Failure::new(format!("cannot write the results: {cause}")))
                }
                _ => Ok(()),
            },
        }
    }
}

fn buffered(target: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, target);
    write(&mut out).and_then(|()| out.flush())
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the file and then renames, so that a failure leaves what was there.
pub(crate) fn write_file(file: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Fallible<()> {
    let attempt = || {
        let existing = std::fs::metadata(file).ok();
        // A device or a pipe must not be replaced.
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return buffered(std::fs::OpenOptions::new().write(true).open(file)?, write);
        }
        let target = file.canonicalize().unwrap_or_else(|_| file.to_owned());
        let create = |path: &Path| std::fs::File::create_new(path);
        let temporary = tempfile::Builder::new().prefix(".abccheck-").make_in(folder_of(&target), create)?;
        if let Ok(mut unfinished) = UNFINISHED.lock() {
            *unfinished = Some(temporary.path().to_owned());
        }
        existing.map_or(Ok(()), |existing| temporary.as_file().set_permissions(existing.permissions()))?;
        buffered(temporary.as_file(), write)?;
        temporary.as_file().sync_data()?;
        temporary.persist(target).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(|cause| Failure::new(format!("cannot write {}: {cause}", file.display())))
}
