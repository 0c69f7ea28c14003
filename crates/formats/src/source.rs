//! The text of a program, decoded once so that readers see only UTF-8 with `\n` line ends.

use std::ops::Range;

use optc_ir::Loc;

use crate::Diagnostic;

/// A program's text and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Wraps `text`, dropping a byte-order mark and turning CRLF and CR into LF.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Source { name: name.into(), text }
    }

    /// Decodes a file: UTF-8, UTF-16 of either byte order, or failing those Latin-1.
    ///
    /// # Errors
    /// If the file is blank, binary, or damaged UTF-16. The message names the file.
    pub fn from_bytes(
        name: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
    ) -> Result<Source, Diagnostic> {
        let name = name.into();
        let problem = match decode(bytes.into()) {
            None => "is not a text file",
            Some(text) if is_binary(&text) => "is not a text file",
            Some(text) if text.trim_start_matches('\u{feff}').trim_start().is_empty() => "is empty",
            Some(text) => return Ok(Source::new(name, text)),
        };
        Err(Diagnostic::error(format!("{name} {problem}: expected a program")))
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a line, counting from 1, without its end.
    pub fn line(&self, number: u32) -> Option<&str> {
        self.text.split('\n').nth((number as usize).checked_sub(1)?)
    }

    /// An error that underlines the bytes in `span`. It takes time linear in the text.
    pub(crate) fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let start = self.text.floor_char_boundary(span.start);
        let end = self.text.ceil_char_boundary(span.end.max(start));
        let loc = Locator::new(&self.text).locate(start);
        Diagnostic::error(message).at(loc).with_width(self.text[start..end].chars().count())
    }
}

/// Past this many bytes, counting line ends in bulk beats visiting each.
const FAR: usize = 256;

/// Turns ascending byte offsets into lines and columns, in time linear in the text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locator<'a> {
    text: &'a [u8],
    offset: usize,
    line_end: usize,
    line: u32,
    column: u32,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(text: &'a str) -> Locator<'a> {
        let mut locator =
            Locator { text: text.as_bytes(), offset: 0, line_end: 0, line: 1, column: 1 };
        locator.start_line(1, 0);
        locator
    }

    /// The place of `offset`, which is no smaller than the one before.
    #[inline]
    pub(crate) fn locate(&mut self, offset: usize) -> Loc {
        if offset - self.offset > FAR {
            self.skip_lines_before(offset);
        }
        while self.line_end < offset {
            self.start_line(self.line + 1, self.line_end + 1);
        }
        let passed = &self.text[self.offset..offset];
        self.column += passed.iter().filter(|&&byte| !is_continuation(byte)).count() as u32;
        self.offset = offset;
        Loc::new(self.line, self.column)
    }

    fn skip_lines_before(&mut self, offset: usize) {
        let passed = &self.text[self.offset..offset];
        if let Some(last) = memchr::memrchr(b'\n', passed) {
            let lines = memchr::memchr_iter(b'\n', passed).count() as u32;
            self.start_line(self.line + lines, self.offset + last + 1);
        }
    }

    #[inline]
    fn start_line(&mut self, line: u32, offset: usize) {
        let rest = &self.text[offset..];
        self.line_end = offset + memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        (self.offset, self.line, self.column) = (offset, line, 1);
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

fn decode(bytes: Vec<u8>) -> Option<String> {
    match bytes[..] {
        // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => decode_utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => decode_utf16(&bytes, u16::from_be_bytes),
        _ => Some(String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            bytes.iter().copied().map(char::from).collect()
        })),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// Whether `text` has a NUL, or starts with more control characters than stray ones explain.
fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(1024)];
    let controls = head.iter().filter(|b| b.is_ascii_control() && !b.is_ascii_whitespace());
    memchr::memchr(0, text.as_bytes()).is_some() || controls.count() > 1 + head.len() / 16
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: impl Into<Vec<u8>>) -> Result<String, String> {
        Source::from_bytes("f", bytes).map(|source| source.text).map_err(|error| error.message)
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let expected = Ok("é\nb\n".to_owned());
        let units = || "\u{feff}é\r\nb\r".encode_utf16();
        assert_eq!(decoded("\u{feff}é\r\nb\r"), expected);
        assert_eq!(decoded(*b"\xE9\nb\n"), expected);
        assert_eq!(decoded(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(decoded(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(decoded(*b"a\0b\0"), Ok("ab".to_owned()));
    }

    #[test]
    fn what_is_no_text_is_refused() {
        assert_eq!(decoded(" \n"), Err("f is empty: expected a program".to_owned()));
        for bytes in [&b"\x7FELF\x02\x01\x01\0"[..], b"\xFF\xFEa", b"\x01\x02\x03\x04"] {
            assert_eq!(decoded(bytes), Err("f is not a text file: expected a program".to_owned()));
        }
    }

    #[test]
    fn columns_count_characters() {
        let mut locator = Locator::new("a\n\néé b\nc");
        assert_eq!([8, 10].map(|at| locator.locate(at)), [Loc::new(3, 4), Loc::new(4, 1)]);
    }
}
