//! Reading integers for `read`.

use std::io::{self, BufRead, Read};

use crate::Ending;
use crate::stop::Stop;

/// Far longer than any integer. It keeps an input without blanks from filling the memory.
const MAX_WORD_BYTES: usize = 64;

/// The next blank-separated word of `input`, as an integer.
pub(crate) fn read_int(input: &mut dyn BufRead) -> Result<i64, Stop> {
    let is_blank = |byte: &io::Result<u8>| byte.as_ref().is_ok_and(u8::is_ascii_whitespace);
    let bytes = input.bytes().skip_while(is_blank).take_while(|byte| !is_blank(byte));
    let word: Vec<u8> = bytes.take(MAX_WORD_BYTES + 1).collect::<io::Result<_>>()?;
    let text = String::from_utf8_lossy(&word);
    text.parse().ok().filter(|_| word.len() <= MAX_WORD_BYTES).ok_or_else(|| {
        let found =
            if word.is_empty() { "the end of the input".to_owned() } else { format!("`{text}`") };
        Ending::Aborted(format!("`read` expected a 64-bit integer, found {found}")).into()
    })
}
