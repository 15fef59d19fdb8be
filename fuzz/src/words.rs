//! Mutations that mostly keep a text well-formed, so that it gets past the parser and into the evaluators.

const NUMBERS: [&str; 12] = [
    "0",
    "1",
    "2",
    "-1",
    "0.0",
    "1e308",
    "1e-320",
    "65536",
    "1000001",
    "2147483647",
    "4294967296",
    "9223372036854775807",
];
const OPERATORS: [&str; 10] = ["+", "-", "*", "/", "<", ">=", "|", "==", "=", "!="];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Capitalised,
    Name,
    Number,
    Operator,
    Other,
}

fn class(word: &[u8]) -> Class {
    match word[0] {
        b'A'..=b'Z' => Class::Capitalised,
        b'a'..=b'z' => Class::Name,
        b'0'..=b'9' => Class::Number,
        b'+' | b'-' | b'*' | b'/' | b'<' | b'>' => Class::Operator,
        _ => Class::Other,
    }
}

/// For `fuzz_mutator!`. One mutation in four is libFuzzer's own.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut state = u64::from(seed);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        (state >> 33) as usize % bound
    };
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut words: Vec<&[u8]> = data[..size].chunk_by(|a, b| is_in_word(a) && is_in_word(b)).collect();
    let places: Vec<usize> = (0..words.len()).filter(|&at| class(words[at]) != Class::Other).collect();
    if places.is_empty() || below(4) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    let at = places[below(places.len())];
    let alike: Vec<&[u8]> = words.iter().copied().filter(|word| class(word) == class(words[at])).collect();
    words[at] = match class(words[at]) {
        Class::Operator => OPERATORS[below(OPERATORS.len())].as_bytes(),
        Class::Number if below(4) > 0 => NUMBERS[below(NUMBERS.len())].as_bytes(),
        Class::Number => words[places[below(places.len())]],
        Class::Name if below(6) == 0 => NUMBERS[below(NUMBERS.len())].as_bytes(),
        _ => alike[below(alike.len())],
    };
    let text = words.concat();
    let size = text.len().min(most);
    data[..size].copy_from_slice(&text[..size]);
    size
}
