//! The limits on size, and jobs that something outside cuts short.

use crate::session::Session;

fn abc(declarations: &str, behaviour: &str) -> String {
    format!(
        "{declarations}\ncomponent K attributes: a behaviour: let {{ P := {behaviour} }} init P end\nC : K(a -> 0)\n"
    )
}

fn counter() -> Session {
    Session::with("m.abc", abc("const top = 4000000000;", "<a < top>('up', a)@(true).[a := a + 1]P"))
}

#[test]
fn each_limit_is_named() {
    let nested = |inside: &str| format!("{}{inside}{}", "(".repeat(100_000), ")".repeat(100_000));
    let chain = "1 + ".repeat(100_000) + "1";
    let cases = [
        ("m.abc", abc("", &nested("nil")), "nesting of brackets"),
        ("m.abc", abc(&format!("const c = {chain};"), "nil"), "nesting"),
        ("m.abc", abc("", &("()@(false).".repeat(100_000) + "nil")), "nesting"),
        ("m.abc", abc(&format!("property p = {}true;", "AG not ".repeat(100_000)), "nil"), "nesting"),
        ("m.abc", abc("", "()@(false).[a := [a]]P"), "nesting of this vector"),
        ("m.abc", abc("", "()@(false).[a := 1..4000000000000]nil"), "length of this vector"),
        ("m.abc", abc("", "(true)(x).nil |^4000000000 P"), "replication"),
        ("m.abc", abc("for i in 1..900000 { for j in 1..900000 { D[i][j] : K(a -> 0) } }", "nil"), "components"),
        ("m.abc", abc("fun f(n) = 1 + f(n + 1); const c = f(0);", "nil"), "recursion"),
        ("m.abc", abc("const v = 1..99999; const c = forall i in v, j in v: i > 0;", "nil"), "evaluation steps"),
        ("m.abc", " ".repeat(65 << 20), "file size"),
        ("m.carma", format!("const A = {};", nested("1")), "nesting of brackets"),
        ("m.carma", format!("const A = {chain};"), "nesting"),
        ("m.paloma", format!("param a = {};", nested("1")), "nesting of brackets"),
        ("m.paloma", format!("param a = {chain};"), "nesting"),
        ("m.pepa", nested("P"), "nesting of brackets"),
    ];
    for (name, text, limit) in cases {
        let said = Session::with(name, text).run(name);
        let is_named = said.stderr.contains(limit) && said.stderr.contains("past the limit");
        assert!(said.exit == 2 && is_named, "{limit} in {name}: {:.500}", said.stderr);
    }
}

#[cfg(unix)]
mod outside {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};

    use super::counter;
    use crate::session::Said;

    #[test]
    fn an_interrupt_gives_unknown_and_a_whole_file() {
        let session = counter();
        assert!(Command::new("mkfifo").arg(session.path("p.props")).status().unwrap().success());
        let mut child = session.command("m.abc --props p.props --format json -o out.json").spawn().unwrap();
        // The pipe opens when abccheck reads it, and by then it catches interrupts.
        std::fs::File::create(session.path("p.props")).unwrap().write_all(b"AF FINAL; AG C.a >= 0").unwrap();
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(3));
        let json: serde_json::Value =
            serde_json::from_slice(&std::fs::read(session.path("out.json")).unwrap()).unwrap();
        assert_eq!([&json["properties"][0]["verdict"], &json["properties"][1]["verdict"]], ["unknown"; 2]);
    }

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_no_other() {
        let session = counter();
        session.write("m.aut", "old");
        let script = "ulimit -f 1 && exec \"$0\" export m.abc --const top=5000 --to aut -o m.aut";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_abccheck")]).current_dir(session.path(""));
        let said = Said::from(shell.output().unwrap());
        assert_eq!((said.exit, said.stderr.contains("cannot write m.aut")), (2, true));
        assert_eq!(std::fs::read(session.path("m.aut")).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(session.path("")).unwrap().count(), 2);
    }

    #[test]
    fn a_closed_pipe_keeps_the_exit_code() {
        for (command, exit) in [("export m.abc --to aut", 0), ("m.abc --formula 'AG not FINAL' --full-trace", 1)] {
            let session = counter();
            let mut command = session.command(&format!("{command} --const top=9000"));
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
            let said = Said::from(child.wait_with_output().unwrap());
            assert_eq!((said.exit, &*said.stderr), (exit, ""));
        }
    }
}
