//! The one decoder: UTF-8 with or without a byte-order mark, UTF-16 with one, or else Windows-1252,
//! with lines that end in LF, CRLF or CR.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::Diagnostic;

/// Decodes the file called `name` to text whose lines end in LF, without a copy if it is that already.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    match decode_slice(name, &bytes)? {
        Cow::Borrowed(text) if text.len() == bytes.len() => {
            Ok(String::from_utf8(bytes).expect("the decoder borrows only UTF-8"))
        }
        text => Ok(text.into_owned()),
    }
}

/// As [`decode`], for borrowed bytes.
pub fn decode_slice<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
    let refuse = |why: &str| Diagnostic::error(format!("cannot read '{name}': {why}")).note("save the file as UTF-8");
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(refuse("it is UTF-32"));
    }
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| refuse(&format!("it is marked as {}, but is not", encoding.name())))?,
        None => {
            std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
        }
    };
    if memchr::memchr2(0, b'\r', text.as_bytes()).is_none() {
        return Ok(text);
    }
    if text.contains('\0') {
        return Err(refuse("it holds NUL bytes, so it is binary, or UTF-16 without a byte-order mark"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let saved: [&[u8]; 7] = [
            "é\nb".as_bytes(),
            "\u{feff}é\nb".as_bytes(),
            b"\xe9\nb",
            b"\xe9\r\nb",
            b"\xe9\rb",
            b"\xff\xfe\xe9\0\r\0\n\0b\0",
            b"\xfe\xff\0\xe9\0\n\0b",
        ];
        for bytes in saved {
            assert_eq!(decode("f", bytes.to_vec()).unwrap(), "é\nb");
        }
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (bytes, cause) in
            [(&b"a\0b\0"[..], "UTF-16 without"), (b"\xff\xfe\0\0a\0\0\0", "UTF-32"), (b"\xff\xfea", "marked")]
        {
            assert!(decode_slice("f", bytes).unwrap_err().message.contains(cause));
        }
    }
}
