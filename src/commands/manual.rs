//! `abccheck completions` and `abccheck man`, both made from the definition of the command line.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::cli::{Cli, Exit, Shared};
use crate::failure::Fallible;

/// Print the script that lets a shell complete commands and options
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abccheck completions bash -o abccheck.bash")]
pub(crate) struct Completions {
    /// The shell to write it for
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        // The generator panics if it cannot write, and would offer the hidden commands.
        let (whole, mut script) = (Cli::command(), Vec::new());
        let mut visible = Command::new("abccheck")
            .version(env!("CARGO_PKG_VERSION"))
            .args(whole.get_arguments())
            .subcommands(commands(&whole));
        clap_complete::generate(self.shell, &mut visible, "abccheck", &mut script);
        shared.output.stream(|out| out.write_all(&script))?;
        Ok(Exit::Success)
    }
}

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abccheck man -o abccheck.1")]
pub(crate) struct Manual {}

impl Manual {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        shared.output.stream(page)?;
        Ok(Exit::Success)
    }
}

fn commands(whole: &Command) -> impl Iterator<Item = &Command> {
    whole.get_subcommands().filter(|command| !command.is_hide_set())
}

/// One page, with a section for each command.
fn page(out: &mut dyn Write) -> io::Result<()> {
    let whole = Cli::command();
    let man = Man::new(whole.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    Roff::new().control("SH", ["DESCRIPTION"]).to_writer(out)?;
    details(&whole, out)?;
    for command in commands(&whole) {
        let name = format!("abccheck {}", command.get_name());
        Roff::new().control("SH", [name.to_uppercase().as_str()]).to_writer(out)?;
        details(&command.clone().bin_name(name).disable_help_flag(true), out)?;
    }
    Ok(())
}

/// What a command does, its usage and examples, and its own options under subheadings.
fn details(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.text([roman(command.get_about().map(ToString::to_string).unwrap_or_default())]);
    roff.control("PP", []).control("nf", []).text([roman(command.clone().render_usage().to_string())]);
    roff.control("PP", []).text([roman(command.get_after_help().map(ToString::to_string).unwrap_or_default())]);
    roff.control("fi", []).to_writer(out)?;
    let mut options = Vec::new();
    Man::new(command.clone()).render_options_section(&mut options)?;
    out.write_all(String::from_utf8_lossy(&options).replace("\n.SH ", "\n.SS ").as_bytes())
}
