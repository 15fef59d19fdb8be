//! Bytes as people save them, to text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end in `\n`. The error completes "the file ...".
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding != encoding_rs::UTF_8 => (Some(encoding), &bytes[mark..]),
        Some((_, mark)) => (None, &bytes[mark..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let text = match encoding {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(body)
            .ok_or("is marked as UTF-16 but is damaged")?
            .into_owned(),
        None => utf8_or_legacy(body),
    };
    // Old editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
    match text.bytes().enumerate().find(|&(_, byte)| byte < b' ' && !char::from(byte).is_whitespace()) {
        Some((at, byte)) => {
            let line = 1 + text[..at].matches('\n').count();
            Err(format!("is not text: line {line} has binary data, the control character {byte:#04x}"))
        }
        None => Ok(text),
    }
}

/// Models are nearly all ASCII, so in UTF-16 nearly every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |first| bytes.iter().skip(first).step_by(2).filter(|&&b| b == 0).count() * 4 > bytes.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// Only the bytes that are not UTF-8 are read as Windows-1252, since pasted text mixes the two.
fn utf8_or_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for saved in [
            b"caf\xc3\xa9\r\nx".to_vec(),
            b"\xef\xbb\xbfcaf\xc3\xa9\rx".to_vec(),
            b"caf\xe9\nx\x1a".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}café\r\nx"),
            utf16(u16::to_be_bytes, "\u{feff}café\nx"),
            utf16(u16::to_le_bytes, "café\nx"),
        ] {
            assert_eq!(decode(&saved).as_deref(), Ok("café\nx"), "{saved:?}");
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode(&(0..=255).collect::<Vec<u8>>()).is_err());
        assert!(decode(b"a\r\nb\x1b[0m").unwrap_err().ends_with("line 2 has binary data, the control character 0x1b"));
    }
}
