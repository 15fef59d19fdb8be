#![no_main]

const COMMANDS: [&str; 5] = [
    "simulate --steps 100",
    "check --formula 'AG [send(*)] AF FINAL' --split-steps --sample 2 --max-steps 100 --format json",
    "export --to umc",
    "export --to dot --machine",
    "export --to aut --minimise branching",
];

libfuzzer_sys::fuzz_target!(|text: &[u8]| abccheck_fuzz::try_model("model.abc", text, &COMMANDS));
