//! The experiment files of CARMA's plug-in.
#![no_main]

use abccheck_fuzz::{CARMA, remove, run, write};

libfuzzer_sys::fuzz_target!(init: write("model.carma", CARMA), |text: &[u8]| {
    write("experiments.txt", text);
    run("simulate @/experiments.txt --seed 1 -o @/results");
    remove("results");
});
