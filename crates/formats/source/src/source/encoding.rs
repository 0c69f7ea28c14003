//! From the bytes of a file to characters.

use optc_ir::Loc;

use super::Locator;

/// What Windows-1252 has at 0x80 to 0x9F. Everywhere else it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// How many bytes at the start of a file are looked at to tell what it is.
const SAMPLE: usize = 1024;

/// The text in `bytes`, unless they are binary or damaged UTF-16, and the place of its first
/// character that is only a guess.
pub(super) fn decode(bytes: Vec<u8>) -> Option<(String, Option<Loc>)> {
    let mut first_guess = None;
    let text = match utf16_byte_order(&bytes) {
        Some(unit) => decode_utf16(&bytes, unit)?,
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let text = decode_legacy(error.as_bytes());
            first_guess = Some(place_after(&text[..error.utf8_error().valid_up_to()]));
            text
        }),
    };
    (!is_binary(&text)).then_some((text, first_guess))
}

fn place_after(text: &str) -> Loc {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    Locator::new(&text).locate(text.len())
}

/// Without a byte-order mark, UTF-16 shows by the zero halves of its ASCII characters.
fn utf16_byte_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let is_often_zero =
        |half: usize| 3 * pairs.iter().filter(|pair| pair[half] == 0).count() > pairs.len();
    match bytes {
        [0xFF, 0xFE, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => Some(u16::from_be_bytes),
        _ if is_often_zero(1) => Some(u16::from_le_bytes),
        _ if is_often_zero(0) => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// Keeps what is UTF-8, since two editors may have had a hand in one file, and reads the other
/// bytes as Windows-1252.
fn decode_legacy(bytes: &[u8]) -> String {
    let character = |&byte: &u8| {
        WINDOWS_1252.chars().nth(usize::from(byte.wrapping_sub(0x80))).unwrap_or(byte.into())
    };
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|it| it.valid().chars().chain(it.invalid().iter().map(character))).collect()
}

/// Whether `text` has a NUL, or starts with more control characters than stray ones explain.
fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(SAMPLE)];
    let controls = head.iter().filter(|b| b.is_ascii_control() && !b.is_ascii_whitespace());
    memchr::memchr(0, text.as_bytes()).is_some() || controls.count() > 1 + head.len() / 16
}
