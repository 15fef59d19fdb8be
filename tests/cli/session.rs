//! Runs the binary in a scratch folder: text in, transcript out.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Session {
    folder: tempfile::TempDir,
}

pub struct Said {
    pub exit: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A file of the project, such as `models/README.md`.
pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Session {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    /// A session with one file.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let session = Self::new();
        session.write(name, content);
        session
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The binary with these arguments, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_abccheck"));
        command.args(shlex::split(arguments).unwrap()).current_dir(&self.folder).stdin(Stdio::null());
        command.env_remove("GITHUB_ACTIONS");
        command
    }

    pub fn run(&self, arguments: &str) -> Said {
        self.command(arguments).output().unwrap().into()
    }

    /// A command line run by `sh`, with the binary on its path.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Said {
        let binaries = Path::new(env!("CARGO_BIN_EXE_abccheck")).parent().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(&self.folder).stdin(Stdio::null()).env_remove("GITHUB_ACTIONS");
        command.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default()));
        command.output().unwrap().into()
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        let said = self.run(&format!("{arguments} --format json"));
        serde_json::from_str(&said.stdout).unwrap_or_else(|_| panic!("no JSON from `{arguments}`: {}", said.stderr))
    }

    /// The command, all that it printed and its exit code, for a snapshot.
    pub fn transcript(&self, arguments: &str) -> String {
        let Said { exit, stdout, stderr } = self.run(arguments);
        format!("$ abccheck {arguments}\n{stderr}{stdout}[exit {exit}]\n")
    }
}

impl From<std::process::Output> for Said {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { exit: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}
