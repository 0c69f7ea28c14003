//! The text of a program, decoded once so that readers see only UTF-8 with `\n` line ends
//! and ASCII signs. Places and quoted lines still refer to the file as its author sees it.

mod encoding;
mod pasted;

use std::ops::Range;

use optc_ir::Loc;

use crate::Diagnostic;
use pasted::Shift;

/// Ctrl-Z, with which DOS ends a file.
const END_OF_FILE: char = '\x1a';

/// A program's text and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The text before its signs were made plain, if it is not all ASCII.
    original: Option<String>,
    shifts: Vec<Shift>,
    /// Where the file first has a byte that is not Unicode.
    first_guess: Option<Loc>,
}

impl Source {
    /// Wraps `text`, dropping a byte-order mark, a final Ctrl-Z and a Markdown fence around it.
    /// CRLF and CR become LF. Outside literals, Unicode blanks and pasted signs such as `−`, `≤`
    /// and `←` become their ASCII spellings.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if let Some(code) = text.trim_end().strip_suffix(END_OF_FILE) {
            text.truncate(code.trim_end_matches(END_OF_FILE).len());
        }
        pasted::remove_fences(&mut text);
        if text.is_ascii() {
            return Source {
                name: name.into(),
                text,
                original: None,
                shifts: Vec::new(),
                first_guess: None,
            };
        }
        let (plain, shifts) = pasted::make_plain(&text);
        Source { name: name.into(), text: plain, original: Some(text), shifts, first_guess: None }
    }

    /// Decodes a file: UTF-8, UTF-16 of either byte order, or failing those Windows-1252.
    ///
    /// # Errors
    /// If the file is blank, binary, or damaged UTF-16. The message names the file.
    pub fn from_bytes(
        name: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
    ) -> Result<Source, Diagnostic> {
        let name = name.into();
        let source = |(text, first_guess)| Source { first_guess, ..Source::new(&name, text) };
        let problem = match encoding::decode(bytes.into()).map(source) {
            None => "is not a text file",
            Some(source) if source.text.trim_start().is_empty() => "is empty",
            Some(source) => return Ok(source),
        };
        Err(Diagnostic::error(format!("{name} {problem}: expected a program")))
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text that readers see.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A line as the file has it, counting from 1, without its end.
    pub fn line(&self, number: u32) -> Option<&str> {
        self.original
            .as_ref()
            .unwrap_or(&self.text)
            .split('\n')
            .nth((number as usize).checked_sub(1)?)
    }

    /// The text before its pasted signs were made plain, if it is not all ASCII.
    #[doc(hidden)]
    pub fn pasted_text(&self) -> Option<&str> {
        self.original.as_deref()
    }

    /// An error at the first byte that is not Unicode, if there is one.
    #[doc(hidden)]
    pub fn encoding_error(&self, consequence: &str) -> Option<Diagnostic> {
        let place = self.first_guess?;
        let error = Diagnostic::error(format!("the file is not UTF-8, {consequence}"));
        Some(error.at(place).with_help("save it as UTF-8"))
    }

    /// An error that underlines the bytes in `span`. It takes time linear in the text.
    #[doc(hidden)]
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let start = self.text.floor_char_boundary(span.start);
        let end = self.text.ceil_char_boundary(span.end.max(start));
        let mut locator = self.locator();
        let (first, last) = (locator.locate(start), locator.locate(end));
        let width = if first.line() == last.line() {
            last.column().saturating_sub(first.column()) as usize
        } else {
            self.text[start..end].chars().count()
        };
        Diagnostic::error(message).at(first).with_width(width)
    }

    /// Finds the places in the file of offsets in [`text`](Self::text).
    #[doc(hidden)]
    pub fn locator(&self) -> Locator<'_> {
        Locator {
            shifts: &self.shifts,
            is_ascii: self.original.is_none(),
            ..Locator::new(&self.text)
        }
    }
}

/// Past this many bytes, counting line ends in bulk beats visiting each.
const MIN_BULK_BYTES: usize = 256;

/// Turns ascending byte offsets into lines and columns, in time linear in the text.
#[derive(Clone, Copy, Debug)]
pub struct Locator<'a> {
    text: &'a [u8],
    shifts: &'a [Shift],
    /// Whether each byte is known to be a column.
    is_ascii: bool,
    offset: usize,
    line_end: usize,
    line: u32,
    column: u32,
}

impl<'a> Locator<'a> {
    /// For a text that is not part of a [`Source`].
    pub fn new(text: &'a str) -> Locator<'a> {
        let mut locator = Locator {
            text: text.as_bytes(),
            shifts: &[],
            is_ascii: false,
            offset: 0,
            line_end: 0,
            line: 1,
            column: 1,
        };
        locator.start_line(1, 0);
        locator
    }

    /// The place of `offset`, which is no smaller than the one before.
    #[inline]
    pub fn locate(&mut self, offset: usize) -> Loc {
        if offset - self.offset > MIN_BULK_BYTES {
            self.skip_lines_before(offset);
        }
        while self.line_end < offset {
            self.start_line(self.line + 1, self.line_end + 1);
        }
        if self.is_ascii {
            self.column += (offset - std::mem::replace(&mut self.offset, offset)) as u32;
            return Loc::new(self.line, self.column);
        }
        let passed = &self.text[self.offset..offset];
        self.column += passed.iter().filter(|&&byte| !is_continuation(byte)).count() as u32;
        self.offset = offset;
        let before = &self.shifts[..self.shifts.partition_point(|shift| shift.at <= offset)];
        let shift = before.last().filter(|shift| shift.line == self.line);
        Loc::new(self.line, self.column.saturating_add_signed(shift.map_or(0, |it| it.columns)))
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
        assert_eq!(decoded(*b"\xE9\0b\0"), Ok("éb".to_owned()));
        assert_eq!(decoded(*b"\xC3\xA9 \x96 \xE9\x80"), Ok("é - é€".to_owned()));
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
