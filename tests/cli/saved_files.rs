//! Files as people save them give the clean file's result.

use crate::session::Session;

type Saving = fn(&str) -> Vec<u8>;

const SAVINGS: [(&str, Saving); 8] = [
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("unmarked big-endian UTF-16", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("Windows-1252 no-break spaces", |text| text.bytes().map(|byte| if byte == b' ' { 0xa0 } else { byte }).collect()),
    ("Windows line ends", |text| text.replace('\n', "\r\n").into()),
    ("old Mac line ends", |text| text.replace('\n', "\r").into()),
    ("no final line end", |text| text.trim_end().into()),
    ("a PDF's characters", |text| {
        let pairs = [("->", "→"), ("<=", "≤"), (">=", "≥"), ("'", "’"), ("-", "−"), ("fi", "ﬁ"), (" ", "\u{a0}")];
        pairs.iter().fold(text.to_owned(), |text, (plain, fancy)| text.replace(plain, fancy)).into()
    }),
];

/// Runs a command on each saving of the files, and gives what it printed for the clean ones.
fn unchanged(files: &[(&str, &str)], command: &str) -> String {
    let run = |save: Saving| {
        let session = Session::new();
        files.iter().for_each(|(name, text)| session.write(name, save(text)));
        session.transcript(command)
    };
    let clean = run(|text| text.into());
    assert!(clean.ends_with("[exit 0]\n"), "{clean}");
    for (name, save) in SAVINGS {
        assert_eq!(run(save), clean, "with {name}");
    }
    clean
}

fn starter(extension: &str) -> String {
    let session = Session::new();
    session.run(&format!("new m.{extension}"));
    std::fs::read_to_string(session.path(&format!("m.{extension}"))).unwrap()
}

#[test]
fn models_and_their_property_files() {
    for extension in ["abc", "carma", "paloma", "pepa"] {
        let name = format!("mes modèles/Été 1.{}", extension.to_uppercase());
        let files = [(&*name, &*starter(extension)), ("mes modèles/Été 1.PROPS", "property first = 1 - 2 <= 0;\n")];
        assert!(unchanged(&files, &format!("'{name}' --seed 1 --quiet")).contains("1 - 2 <= 0"));
    }
}

#[test]
fn graphs_and_experiments() {
    let model = "const graph = dimacs(\"g.col\");
        component K attributes: a behaviour: let { P := (graph[2])@(true).nil } init P end C : K(a -> 0)";
    let files = [("m.abc", model), ("g.col", "c a path\np edge 3 2\ne 1 2\ne 2 3\n")];
    assert!(unchanged(&files, "export m.abc --to aut").contains("send(C,[1,3])"));
    let files = [("m.carma", &*starter("carma")), ("trials.txt", "first\nm.carma\nWorkshop\n4\n2.5\n5\ndown\n")];
    assert!(unchanged(&files, "simulate trials.txt --seed 1").contains("4 runs of Workshop up to time 2.5"));
}

#[test]
fn an_empty_property_file_does_not_pass_for_one_that_holds() {
    let session = Session::with("m.pepa", starter("pepa"));
    session.write("lost.props", "\n");
    let said = session.run("m.pepa --props lost.props");
    assert_eq!((said.exit, said.stderr.contains("lost.props is empty")), (2, true));
    session.write("m.props", "");
    let said = session.run("m.pepa");
    assert_eq!((said.exit, said.stderr.contains("m.props is empty")), (0, true));
}
