//! The characters that word processors and PDFs put in place of ASCII.

/// What a lexer reads in place of `c`. The connectives and `∈` are left to each language, which spells them its own way.
pub(crate) fn plain(c: char) -> Option<&'static str> {
    Some(match c {
        _ if c.is_ascii() && !matches!(c, '\u{b}' | '\u{c}') => return None,
        '‘' | '’' | '‚' | '‛' | '′' | '´' => "'",
        '“' | '”' | '„' | '‟' => "\"",
        '−' | '–' | '‐' | '‑' => "-",
        '—' => "--",
        '→' | '⟶' | '↦' => "->",
        '←' => "<-",
        '↔' => "<->",
        '⇒' | '⟹' => "=>",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≔' => ":=",
        '\u{2329}' | '\u{3008}' | '⟨' => "<",
        '\u{232a}' | '\u{3009}' | '⟩' => ">",
        '×' | '∗' => "*",
        '∣' => "|",
        '∥' | '‖' => "||",
        'ˆ' => "^",
        '∼' | '˜' => "~",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "",
        _ if c.is_whitespace() => " ",
        _ => return None,
    })
}
