#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| abccheck_fuzz::try_stochastic_model("model.carma", text));
