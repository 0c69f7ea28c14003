//! Undoes what slides, PDFs, word processors and chat windows do to a program.
//!
//! Lines stay where they are. Where columns move, a [`Shift`] records by how much.

/// From byte `at` of the plain text to the end of its line, the file is `columns` further right.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub at: usize,
    pub line: u32,
    pub columns: i32,
}

const DOUBLE_QUOTES: [char; 5] = ['“', '”', '„', '‟', '＂'];
const SINGLE_QUOTES: [char; 5] = ['‘', '’', '‚', '‛', '＇'];

/// How far the full-width forms are from the ASCII characters that they stand for.
const FULL_WIDTH: u32 = 0xFEE0;

/// Empties the first and last lines of `text` where they are a Markdown code fence.
pub(super) fn remove_fences(text: &mut String) {
    let code = text.trim_start();
    let Some(fence) = ["```", "~~~"].into_iter().find(|fence| code.starts_with(fence)) else {
        return;
    };
    let start = text.len() - code.len();
    let opening = start..start + code.find('\n').unwrap_or(code.len());
    // Anything but the name of a language may be code, which must not get lost.
    let language = text[opening.clone()].trim_start_matches(['`', '~']).trim();
    if !language.chars().all(|c| c.is_alphanumeric() || "+-_".contains(c)) {
        return;
    }
    text.replace_range(opening, "");
    let last_line = text.trim_end().rfind('\n').map_or(0, |end| end + 1);
    let closing = text[last_line..].trim();
    if closing.starts_with(fence) && closing.chars().all(|c| fence.contains(c)) {
        text.truncate(last_line);
    }
}

/// `text` with the signs and blanks of ASCII, except within literals and quoted names.
pub(super) fn make_plain(text: &str) -> (String, Vec<Shift>) {
    let (mut plain, mut shifts) = (String::with_capacity(text.len()), Vec::new());
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        if line.is_ascii() {
            plain.push_str(line);
        } else {
            push_line(line, number, &mut plain, &mut shifts);
        }
    }
    (plain, shifts)
}

fn push_line(mut rest: &str, line: u32, plain: &mut String, shifts: &mut Vec<Shift>) {
    let (mut columns, mut unclosed) = (0, Vec::new());
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let is_prime = plain.ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let quote = straight(first);
        let inside = match quote {
            '\'' if !is_prime => character_length(rest),
            '"' | '`' if !unclosed.contains(&first) => {
                let length = quoted_length(first, rest);
                // Searching again for each later quote would take quadratic time.
                unclosed.extend(length.is_none().then_some(first));
                length
            }
            _ => None,
        };
        if let Some(length) = inside {
            plain.push(quote);
            plain.push_str(&rest[..length]);
            plain.push(quote);
            rest = &rest[rest.ceil_char_boundary(length + 1)..];
        } else if let Some(spelling) = respelling(first) {
            plain.push_str(spelling);
            columns += 1 - spelling.len() as i32;
            shifts.push(Shift { at: plain.len(), line, columns });
        } else {
            plain.push(look_alike(quote));
        }
    }
}

fn straight(c: char) -> char {
    match c {
        _ if DOUBLE_QUOTES.contains(&c) => '"',
        _ if SINGLE_QUOTES.contains(&c) => '\'',
        _ => c,
    }
}

/// The length of the one character that `rest` starts with, if a single quote follows it.
fn character_length(rest: &str) -> Option<usize> {
    let escape = usize::from(rest.starts_with('\\'));
    let mut chars = rest[escape..].chars();
    let length = escape + chars.next()?.len_utf8();
    (straight(chars.next()?) == '\'').then_some(length)
}

/// How far into `rest` the quote `opening` is closed. Only a straight quote closes a straight one.
fn quoted_length(opening: char, rest: &str) -> Option<usize> {
    let mut is_escaped = false;
    rest.find(|c| {
        let closes = !is_escaped && (c == opening || (!opening.is_ascii() && straight(c) == '"'));
        is_escaped = c == '\\' && !is_escaped;
        closes
    })
}

/// The ASCII for a character that takes none or two to write.
fn respelling(c: char) -> Option<&'static str> {
    Some(match c {
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "!=",
        '≔' | '←' | '⟵' => ":=",
        '∧' => "&&",
        '∨' => "||",
        // The soft hyphen, zero-width spaces and joiners, and marks of direction.
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => "",
        '\u{2060}'..='\u{2069}' | '\u{feff}' => "",
        _ => return None,
    })
}

/// The ASCII character that `c` stands for, or else `c`.
fn look_alike(c: char) -> char {
    match c {
        '−' | '‐'..='―' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' => '*',
        '÷' | '∕' | '⁄' => '/',
        '¬' => '!',
        '∶' => ':',
        '！'..='～' => char::from_u32(u32::from(c) - FULL_WIDTH).unwrap_or(c),
        _ if c.is_whitespace() && !c.is_ascii() => ' ',
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use crate::Source;

    fn plain(text: &str) -> String {
        Source::new("f", text).text().to_owned()
    }

    #[test]
    fn pasted_signs_become_ascii() {
        assert_eq!(plain("é\u{a0}← a\u{200b}−b×（２÷c）"), "é := a-b*(2/c)");
        assert_eq!(plain("¬x'≤y' ∧ x≠0"), "!x'<=y' && x!=0");
    }

    #[test]
    fn literals_keep_their_contents() {
        for text in ["print \"a\\\" ≤ “b”\"", "c = const '−';", "c = const '’';", "`a×b` := 1"]
        {
            assert_eq!(plain(text), text);
        }
        assert_eq!(plain("print “a ≤ b”, ‘×’ × '\"' × 2"), "print \"a ≤ b\", '×' * '\"' * 2");
    }

    #[test]
    fn fences_go_and_lines_stay() {
        assert_eq!(plain("\n```text\r\nx := 1\r\n```\r\n\x1a"), "\n\nx := 1\n");
        assert_eq!(plain("```x := 1\n```"), "```x := 1\n```");
    }

    #[test]
    fn errors_show_the_file_as_it_is() {
        let source = Source::new("f", "a ≤ b\nx ← a ≥ ?\n\u{200b}!");
        let place = |sign: &str| {
            let at = source.text().find(sign).unwrap();
            let error = source.error(at..at + sign.len(), "here");
            (error.to_string(), error.width)
        };
        assert_eq!(place(">="), ("2:7: here".to_owned(), 1));
        assert_eq!(place("?"), ("2:9: here".to_owned(), 1));
        assert_eq!(place("!"), ("3:2: here".to_owned(), 1));
        assert_eq!(source.line(2), Some("x ← a ≥ ?"));
    }
}
