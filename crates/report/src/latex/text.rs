//! Plain text as LaTeX: escaping it, measuring it, and letting it break.
//!
//! Widths are in points, and never less than those of the 10-point roman font.

use crate::words::visible;

pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in visible(text).chars() {
        match (c, command(c)) {
            (_, Some(command)) => escaped.push_str(command),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => escaped.extend(['\\', c]),
            // `\\` and `\item` would take these for the start of an argument.
            ('[' | '*', _) if escaped.trim_start().is_empty() => escaped.extend(['{', c, '}']),
            // Two of these in a row would become a dash or a quotation mark.
            ('-' | ',' | '\'', _) if escaped.ends_with(c) => escaped.extend(['{', '}', c]),
            _ if is_in_font(c) => escaped.push(c),
            // pdfLaTeX stops at a character that its fonts lack.
            _ => escaped.push_str(&format!("[U+{:04X}]", u32::from(c))),
        }
    }
    escaped
}

fn command(c: char) -> Option<&'static str> {
    Some(match c {
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '`' => r"\textasciigrave{}",
        '|' => r"\textbar{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '⊤' => r"$\top$",
        '⊥' => r"$\bot$",
        '∞' => r"$\infty$",
        _ => return None,
    })
}

fn is_in_font(c: char) -> bool {
    matches!(c, ' '..='~' | 'À'..='ÿ')
}

/// At most how wide `text` is on one line.
pub(super) fn width(text: &str) -> usize {
    visible(text).chars().map(char_width).sum()
}

fn char_width(c: char) -> usize {
    match c {
        'i' | 'l' | ',' | '.' | ';' | ':' | '[' | ']' | '!' | '|' | '\'' => 3,
        'f' | 'j' | 'r' | 's' | 't' | '(' | ')' | '-' | ' ' => 4,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '{' | '}' | '*' | '/' | '?' => 5,
        'm' | '%' => 9,
        'M' | 'W' | '∞' | 'À'..='ÿ' => 11,
        'a'..='v' | 'x' | 'y' => 6,
        _ if is_in_font(c) || command(c).is_some() => 8,
        // It is shown by its code.
        _ => 66,
    }
}

/// `text`, escaped, in the lines that a column of width `room` needs. Put together again, they
/// give a paragraph that TeX can break at the same places, even within a word.
pub(super) fn lines(text: &str, room: usize) -> Vec<String> {
    let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0);
    for word in visible(text).split_inclusive(' ') {
        if used > 0 && used + width(word.trim_end()) > room {
            lines.push(escape(&std::mem::take(&mut line)));
            used = 0;
        }
        for c in word.chars() {
            if used > 0 && c != ' ' && used + char_width(c) > room {
                lines.push(escape(&std::mem::take(&mut line)) + "\\allowbreak{}");
                used = 0;
            }
            line.push(c);
            used += char_width(c);
        }
    }
    lines.push(escape(&line));
    lines
}
