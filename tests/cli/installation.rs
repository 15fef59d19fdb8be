//! What a new user meets first: starters, help, completions and the manual page.

use crate::session::Session;

fn commands(session: &Session) -> Vec<String> {
    let help = session.run("--help").stdout;
    let listing = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let names =
        listing.lines().filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(String::from).collect()
}

#[test]
fn each_starter_is_clean_and_passes_its_own_properties() {
    let session = Session::new();
    for language in ["abc", "carma", "paloma", "pepa"] {
        assert_eq!(session.run(&format!("new 'my work/v1.2' --lang {language}")).exit, 0);
        let model = format!("'my work/v1.2.{language}'");
        let (linted, checked) = (session.run(&format!("lint {model}")), session.run(&model));
        assert_eq!((linted.exit, checked.exit, linted.stderr + &checked.stderr), (0, 0, String::new()), "{language}");
        assert!(checked.stdout.matches(" holds ").count() >= 3, "{}", checked.stdout);
    }
}

#[test]
fn new_takes_the_language_from_the_name_and_never_overwrites() {
    let session = Session::with("mine.abc", "my work");
    let commands = ["new fresh", "new fresh.PEPA", "new mine", "new mine.abc", "new a.pepa --lang abc", "new folder/"];
    insta::assert_snapshot!(commands.map(|command| session.transcript(command)).join("\n"));
    assert_eq!(std::fs::read_to_string(session.path("mine.abc")).unwrap(), "my work");
    assert_eq!(session.run("explore fresh.PEPA").exit, 0);
}

#[test]
fn the_help_of_every_command_has_an_example_that_parses() {
    let session = Session::new();
    let commands = commands(&session);
    assert!(commands.len() >= 8, "{commands:?}");
    for command in commands {
        let help = session.run(&format!("{command} --help")).stdout;
        let examples = help.split("\nExample").nth(1).unwrap_or_default().lines();
        let examples: Vec<&str> = examples.filter_map(|line| line.strip_prefix("  abccheck ")).collect();
        assert!(examples.iter().any(|example| example.starts_with(&command)), "{command} has no example");
        for example in examples {
            // The models are not there, but the parser's errors are told from others by their last line.
            let said = session.run(example);
            assert!(!said.stderr.contains("try '--help'"), "{example}: {}", said.stderr);
        }
    }
}

#[test]
fn the_version_is_the_package_s() {
    assert_eq!(Session::new().run("--version").stdout, format!("abccheck {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_and_the_manual_know_every_command() {
    let session = Session::new();
    let commands = commands(&session);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = session.run(&format!("completions {shell}")).stdout;
        assert!(commands.iter().all(|command| script.contains(command)), "{shell}");
        assert!(script.contains("count-failures") && script.contains("max-states"), "{shell}");
    }
    let page = session.run("man").stdout;
    assert!(page.contains(".TH abccheck 1") && page.contains(r"\-\-count\-failures"));
    for command in commands {
        assert!(page.contains(&format!(".SH \"ABCCHECK {}\"", command.to_uppercase())), "{command}");
    }
}
