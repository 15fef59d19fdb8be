//! The JSON that abccheck reads back: shards, and results with traces.
#![no_main]

use abccheck_fuzz::{run, write};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    write("saved.json", text);
    for command in ["merge", "export --to mermaid", "export --to itf"] {
        run(&format!("{command} @/saved.json"));
    }
});
