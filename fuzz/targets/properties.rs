//! Property files, with formulas of both logics.
#![no_main]

use abccheck_fuzz::{ABC, PEPA, run, write};

libfuzzer_sys::fuzz_target!(
    init: {
        write("model.abc", ABC);
        write("model.pepa", PEPA);
    },
    |text: &[u8]| {
        write("more.props", text);
        for model in ["model.abc", "model.pepa"] {
            run(&format!("check @/{model} --props @/more.props --seed 1 --sample 1 --runs 3 --max-steps 100"));
        }
    }
);
