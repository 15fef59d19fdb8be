//! The examples in the README and the manual are true.
//!
//! A block that opens with ```` ```console run ```` is run by `sh`, page by page, in a scratch folder that has `models`
//! and `bench`. Each line that starts with `$ ` is a command, and the lines under it are all that it prints. There, a
//! line `...` stands for any lines, and `[..]` for any text within a line. A block that opens with
//! ```` ```LANGUAGE file=NAME ```` is written to that file first.
#![cfg(unix)]

use std::path::{Path, PathBuf};

use crate::session::{Session, project_file};

/// Each fenced block: the number of its first line, the words after its fence, and its lines.
fn blocks(page: &str) -> Vec<(usize, &str, Vec<&str>)> {
    let (mut lines, mut found) = ((1..).zip(page.lines()), Vec::new());
    while let Some((number, info)) = lines.find_map(|(number, line)| Some((number + 1, line.strip_prefix("```")?))) {
        found.push((number, info, lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```").collect()));
    }
    found
}

fn line_fits(pattern: &str, line: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("[..]") else { return pattern.trim_end() == line.trim_end() };
    line.strip_prefix(head)
        .is_some_and(|rest| (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| line_fits(tail, rest))))
}

fn fits(pattern: &[&str], lines: &[&str]) -> bool {
    match pattern {
        [] => lines.iter().all(|line| line.is_empty()),
        ["...", rest @ ..] => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        [first, rest @ ..] => {
            line_fits(first, lines.first().unwrap_or(&"")) && fits(rest, lines.get(1..).unwrap_or_default())
        }
    }
}

/// How many commands the page has, and a complaint about each that prints something else.
fn run_page(name: &str, page: &str) -> (usize, Vec<String>) {
    let session = Session::new();
    for folder in ["models", "bench"] {
        std::os::unix::fs::symlink(project_file(folder), session.path(folder)).unwrap();
    }
    let (mut commands, mut complaints, mut exit) = (0, Vec::new(), 0);
    for (mut number, info, lines) in blocks(page) {
        if let Some((_, file)) = info.split_once(" file=") {
            session.write(file, lines.join("\n") + "\n");
        }
        for example in lines.chunk_by(|_, next| !next.starts_with("$ ")).filter(|_| info == "console run") {
            let length = 1 + example.iter().take_while(|line| line.ends_with('\\')).count();
            let command = example[..length].join("\n");
            let command = command.strip_prefix("$ ").expect("a runnable block starts with a command");
            // The subshell gives `$?` the value that the last command left.
            let said = session.shell(&format!("exec 2>&1; (exit {exit}); {command}"));
            if !fits(&example[length..], &said.stdout.lines().collect::<Vec<_>>()) || said.exit > 3 {
                complaints
                    .push(format!("{name}:{number}: `{command}` exits {} and prints\n{}", said.exit, said.stdout));
            }
            (commands, exit, number) = (commands + 1, said.exit, number + example.len());
        }
    }
    (commands, complaints)
}

fn pages(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let files = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "md"))
}

#[test]
fn every_runnable_example_prints_what_its_page_says() {
    let readme = Some(project_file("README.md")).filter(|readme| readme.exists());
    let (mut commands, mut complaints) = (0, Vec::new());
    for page in pages(&project_file("docs")).chain(pages(&project_file("models"))).chain(readme) {
        let (count, found) = run_page(&page.display().to_string(), &std::fs::read_to_string(&page).unwrap());
        commands += count;
        complaints.extend(found);
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    assert!(commands >= 20, "only {commands} examples were found");
}

#[test]
fn a_wrong_example_is_noticed() {
    let page = "```text file=a\none\ntwo\nthree\n```\n```console run\n\
        $ cat a\no[..]e\n...\n$ cat a\none\ntwo\n$ false\n$ echo $?\n1\n$ cat a\n...\ntwo\n```\n```console\n$ ls\n```";
    let (commands, complaints) = run_page("page", page);
    let places: Vec<_> = complaints.iter().map(|complaint| complaint.split(' ').next().unwrap()).collect();
    assert_eq!((commands, places), (5, vec!["page:10:", "page:16:"]));
}

/// Whatever `--help` offers is in the reference.
#[test]
fn the_reference_has_every_command_and_option() {
    let (session, page) = (Session::new(), std::fs::read_to_string(project_file("docs/command-line.md")).unwrap());
    let overview = session.run("--help").stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut missing = Vec::new();
    for command in commands.filter(|command| !["", "help"].contains(command)) {
        let help = session.run(&format!("{command} --help")).stdout;
        let options = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let options = options.filter_map(|line| line.split_whitespace().take(2).find(|word| word.starts_with("--")));
        let wanted = options.map(|option| option.trim_end_matches([',', '.']).split('[').next().unwrap().to_owned());
        missing.extend(wanted.chain([format!("abccheck {command}")]).filter(|word| !page.contains(word)));
    }
    assert!(overview.contains("Commands:") && missing.is_empty(), "docs/command-line.md lacks {missing:?}");
}
