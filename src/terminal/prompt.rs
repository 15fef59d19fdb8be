//! A dialogue: lines from a person, with editing and history, or from a pipe.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::failure::{Failure, Fallible};

const PROMPT: &str = "> ";
const LONGEST_LINE: u64 = 1 << 20;

pub(crate) struct Prompt {
    editor: Option<DefaultEditor>,
    /// Nobody reads standard output any more.
    is_closed: bool,
}

impl Prompt {
    pub fn new() -> Self {
        let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
        Self { editor: is_terminal.then(DefaultEditor::new).and_then(Result::ok), is_closed: false }
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    pub fn show(&mut self, text: &str) {
        let mut out = io::stdout().lock();
        self.is_closed |= out.write_all(text.as_bytes()).and_then(|()| out.flush()).is_err();
    }

    /// None at the end. A line from a pipe is echoed, so that the output reads as the same session on a terminal would.
    pub fn read(&mut self) -> Fallible<Option<String>> {
        let unreadable = |cause: &dyn std::fmt::Display| Failure::new(format!("cannot read a command: {cause}"));
        if let Some(editor) = &mut self.editor {
            return match editor.readline(PROMPT) {
                Ok(line) => {
                    let _ = editor.add_history_entry(&line);
                    Ok(Some(line))
                }
                Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
                Err(ReadlineError::Eof) => Ok(None),
                Err(cause) => Err(unreadable(&cause)),
            };
        }
        let mut bytes = Vec::new();
        if !self.is_closed {
            io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut bytes).map_err(|cause| unreadable(&cause))?;
        }
        if bytes.len() as u64 == LONGEST_LINE {
            return Err(unreadable(&format!("its length is past the limit of {LONGEST_LINE} bytes")));
        }
        let line = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().to_owned();
        if !line.is_empty() {
            self.show(&format!("{PROMPT}{line}\n"));
        }
        Ok(Some(line).filter(|_| !bytes.is_empty()))
    }
}
