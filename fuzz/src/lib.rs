//! Runs real commands on a fuzzer's bytes, in a scratch folder. Any exit code is fine; a panic or a hang is a finding.

mod words;

use std::sync::LazyLock;

use tempfile::TempDir;

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    words::mutate(data, size, most, seed)
});

pub const ABC: &str = include_str!("../../models/protocols/stale_cache.abc");
pub const CARMA: &str = include_str!("../../src/commands/starters/starter.carma");
pub const PEPA: &str = include_str!("../../src/commands/starters/starter.pepa");

const LIMITS: &str = "--max-states 100 --max-memory 1G --timeout 0.03";

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a scratch folder"));

pub fn write(name: &str, content: impl AsRef<[u8]>) {
    std::fs::write(FOLDER.path().join(name), content).expect("room for a file");
}

pub fn remove(folder: &str) {
    let _ = std::fs::remove_dir_all(FOLDER.path().join(folder));
}

/// Whether the input was accepted. `@` stands for the scratch folder.
pub fn run(command: &str) -> bool {
    let words = shlex::split(&format!("abccheck {command} {LIMITS}")).expect("balanced quotes");
    let folder = FOLDER.path().to_string_lossy();
    abccheck::run_for_fuzzing(words.iter().map(|word| word.replace('@', &folder).into()).collect()) != 2
}

/// Lints a model and, if it is accepted, gives it to `check` and to one more of the commands.
pub fn try_model(name: &str, text: &[u8], commands: &[&str]) {
    write(name, text);
    if run(&format!("lint @/{name}")) {
        run(&format!("check @/{name} --seed 1 --sample 3 --runs 3 --max-steps 100"));
        run(&format!("{} @/{name} --seed 1", commands[text.len() % commands.len()]));
    }
}

pub fn try_stochastic_model(name: &str, text: &[u8]) {
    let commands = [
        "simulate --time 1 --samples 2 --runs 2 --format text",
        "fluid --time 1 --samples 2",
        "fluid --equations",
        "steady --minimise",
        "export --to prism",
        "export --to json --minimise strong",
        "export --to dot --machine",
        "check --formula 'AF FINAL' --max-steps 100 --report @/report.html",
    ];
    try_model(name, text, &commands);
}
