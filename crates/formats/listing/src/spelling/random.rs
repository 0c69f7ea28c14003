//! Makes up a dialect from the tables, for the fuzzer.

use super::pattern::{Part, Pattern, Piece, Template};
use super::phrasebook::{Numbering, Phrasebook};
use super::quadruples::{Layout, rows};
use super::respell::respell;
use super::table::{BLANKS, PHRASES, Role};

const FRAMES: &[(&str, &str)] = &[
    ("Three Address Code:\n", ""),
    ("=== TAC ===\n", "===========\n"),
    ("Intermediate code\n-----------------\n", ""),
    ("start\n", "end\n"),
    ("{\n", "}\n"),
];
const NUMBER_MARKS: &[(&str, &str)] =
    &[("", " "), ("", "\t"), ("", ": "), ("(", ") "), ("[", "] "), ("", ". ")];
const COLUMN_MARKS: &[[&str; 4]] = &[
    ["(", ", ", ", ", ")"],
    ["(", ",", ",", ")"],
    ["", " ", " ", ""],
    ["", "\t", "\t", ""],
    ["", " ", ", ", ""],
];

/// `core`, a listing with labels, in a dialect that `below` chooses: it gives a number below its
/// argument.
pub fn respell_at_random(core: &str, below: &mut dyn FnMut(usize) -> usize) -> String {
    let mut book = Phrasebook::default();
    if below(3) == 0 {
        let (opening, closing) = FRAMES[below(FRAMES.len())];
        (book.opening, book.closing) = (opening.to_owned(), closing.to_owned());
    }
    if below(4) == 0 {
        let (before, after) = NUMBER_MARKS[below(NUMBER_MARKS.len())];
        let ornament = Some(["0", "1", "100", "001"][below(4)].to_owned());
        let (before, after) = (before.to_owned(), after.to_owned());
        book.numbering = Some(Numbering { before, after, ornament, counts_labels: true });
    }
    book.has_sigils = true;
    if below(4) == 0 {
        choose_quadruples(&mut book, below);
    }

    // Where two rows spell one statement, the earlier wins, so the order is part of the dialect.
    let mut phrases: Vec<_> = PHRASES.iter().filter(|row| !row.1.is_empty()).collect();
    while !phrases.is_empty() {
        let &(role, core, patterns) = phrases.swap_remove(below(phrases.len()));
        if below(3) > 0 {
            let pattern = Pattern::parse(patterns[below(patterns.len())]);
            book.learn(role, core, || template(&pattern, below));
        }
    }
    book.put_general_entries_last();
    respell(core, &book)
}

fn choose_quadruples(book: &mut Phrasebook, below: &mut dyn FnMut(usize) -> usize) {
    let layout = Layout {
        marks: COLUMN_MARKS[below(COLUMN_MARKS.len())].map(str::to_owned),
        blank: BLANKS.get(below(BLANKS.len() + 2)).map(|&it| it.to_owned()),
        is_capitals: below(2) == 0,
        has_named_operators: false,
    };
    let (is_result_first, mut rows) = (below(3) == 0, rows());
    while !rows.is_empty() {
        let row = rows.swap_remove(below(rows.len()));
        let choose = |words: &[&'static str]| words[below(words.len())];
        book.learn(Role::Plain, &row.core, || layout.template(&row, is_result_first, choose));
    }
}

fn template(pattern: &Pattern, below: &mut dyn FnMut(usize) -> usize) -> Template {
    let (is_capitals, mut parts) = (below(3) == 0, Vec::new());
    for piece in &pattern.0 {
        let part = match piece {
            Piece::Hole(hole) => Part::Hole(*hole, String::new()),
            Piece::Blank => continue,
            Piece::Words(choices) => {
                let words = &choices[below(choices.len())];
                let is_signs = words.iter().any(|word| !word.starts_with(char::is_alphabetic));
                let text = words.join(if is_signs { "" } else { " " });
                Part::Text(if is_capitals { text.to_uppercase() } else { text })
            }
        };
        match &part {
            Part::Text(text) if text.is_empty() => continue,
            Part::Text(text) if matches!(text.as_str(), "," | ":") => {}
            _ if parts.is_empty() => {}
            _ => parts.push(Part::Text(" ".to_owned())),
        }
        parts.push(part);
    }
    Template(parts)
}
