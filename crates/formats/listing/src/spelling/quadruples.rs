//! Quadruples: `(+, a, b, t1)`, `+ a b t1` or `ADD t1, a, b`.
//!
//! Empty columns are dropped, so one pattern fits however a listing marks them. The result may come
//! first or last, and the listing must show which: no literal can be a result, a heading names the
//! columns, and a temporary is assigned before it is read.

use hashbrown::HashSet;
use optc_ir::is_temporary_name;
use optc_ir::print::{continues_name, starts_name};

use super::pattern::{Captures, Part, Pattern, Piece, Template, extent};
use super::table::{BLANKS, COPY, OPERATORS, QUADRUPLES, RELATIONS, is_among};
use crate::lexer::{Class, Token};

/// An operator, three columns, and a relation in a column of its own.
const MAX_FIELDS: usize = 5;

pub(super) struct Row {
    pub(super) core: String,
    pub(super) pattern: Pattern,
    /// Whether it is a jump that only its last column tells from a comparison.
    is_like_a_value: bool,
}

impl Row {
    /// Whether the place of its result differs between listings.
    pub(super) fn computes(&self) -> bool {
        self.core.starts_with("X =") && !self.core.contains("call")
    }
}

pub(super) fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    let mut add = |core: String, lead: Vec<Piece>, columns, is_like_a_value| {
        let pattern = Pattern([lead, Pattern::parse(columns).0].concat());
        rows.push(Row { core, pattern, is_like_a_value });
    };
    let named = |sign: &'static str, names: &'static str| {
        Piece::Words([sign].into_iter().chain(names.split('|')).map(|it| vec![it]).collect())
    };
    for &(sign, names) in OPERATORS {
        add(format!("X = A {sign} B"), vec![named(sign, names)], "A B X", false);
    }
    for &(sign, values, jumps) in RELATIONS {
        let jump = format!("if A {sign} B goto L");
        add(jump.clone(), vec![Piece::parse(jumps)], "A B L", false);
        add(jump.clone(), vec![Piece::parse("ifgoto|if"), named(sign, values)], "A B L", false);
        add(jump, vec![named(sign, values)], "A B L", true);
        add(format!("X = A {sign} B"), vec![named(sign, values)], "A B X", false);
    }
    let others = QUADRUPLES.iter().map(|&(core, pattern)| Row {
        core: core.to_owned(),
        pattern: Pattern::parse(pattern),
        is_like_a_value: false,
    });
    rows.extend(others);
    rows
}

/// The columns of a statement.
pub(super) struct Fields<'a> {
    /// The operator, and the columns that are not empty.
    pub(super) filled: Vec<Token<'a>>,
    blank: Option<&'a str>,
    ends_empty: bool,
}

pub(super) fn fields<'a>(statement: &[Token<'a>], text: &'a str) -> Option<Fields<'a>> {
    // Drop the brackets around it.

    let opens =
        |it: &Token<'_>| it.text == "(" || (it.text == "[" && !text[it.at..].starts_with("[]"));
    let mut rest = &statement[usize::from(opens(&statement[0]))..];
    let count = |signs: [&str; 2]| rest.iter().filter(|it| signs.contains(&it.text)).count();
    if count([")", "]"]) > count(["(", "["]) && matches!(rest.last()?.text, ")" | "]") {
        rest = &rest[..rest.len() - 1];
    }

    // A field is a run of tokens with nothing between them.
    let is_separator = |it: &Token<'_>| it.text == "," || it.text == "|";
    let runs = rest.chunk_by(|a, b| a.span().end == b.at && !is_separator(a) && !is_separator(b));
    let runs: Vec<_> = runs.filter(|run| !is_separator(&run[0])).take(MAX_FIELDS + 1).collect();
    let is_quoted = runs.first()?[0].class == Class::Char;
    let ends_empty = rest.last()?.text == ",";
    let mut fields = Fields { filled: Vec::new(), blank: None, ends_empty };
    for run in &runs {
        let mut bytes = extent(run, text);
        if is_quoted && matches!(run, [only] if only.class == Class::Char) {
            bytes = bytes.start + 1..bytes.end - 1;
        }
        let (at, field) = (bytes.start, &text[bytes]);
        if !fields.filled.is_empty() && (field.trim().is_empty() || is_among(field, BLANKS)) {
            fields.blank.get_or_insert(field);
            fields.ends_empty = true;
        } else {
            fields.filled.push(Token { class: class_of(field), text: field, at });
            fields.ends_empty = ends_empty;
        }
    }
    (runs.len() <= MAX_FIELDS).then_some(fields)
}

fn class_of(field: &str) -> Class {
    let digits = field.trim_start_matches('#');
    let is_name =
        field.starts_with(starts_name) && field.chars().all(|c| continues_name(c) || c == '.');
    match field.chars().next() {
        _ if is_name => Class::Word,
        _ if digits.parse::<u64>().is_ok() => Class::Integer,
        _ if digits.parse::<f64>().is_ok() => Class::Float,
        Some('`') if field.ends_with('`') => Class::Quoted,
        Some('"') => Class::Text,
        Some('\'') => Class::Char,
        _ => Class::Sign,
    }
}

/// Whether results come first: in operations, and in copies, where some compilers differ.
#[derive(Clone, Copy, Default)]
pub(super) struct Order {
    pub(super) operations: Option<bool>,
    pub(super) copies: Option<bool>,
}

impl Order {
    pub(super) fn of(self, row: &Row) -> Option<bool> {
        if row.core == COPY { self.copies } else { self.operations }
    }
}

impl<'a> Fields<'a> {
    /// The row that fits, with its operands. Where `order` is silent, either may fit.
    pub(super) fn find<'r>(
        &self,
        rows: &'r [Row],
        order: Order,
        labels: &HashSet<&str>,
        text: &str,
    ) -> Option<(&'r Row, Captures)> {
        let last = self.filled[self.filled.len() - 1];
        let is_target = labels.contains(last.text)
            || (last.class == Class::Integer && order.operations != Some(true));
        let mut turned = self.filled.clone();
        if turned.len() > 1 {
            turned[1..].rotate_left(1);
        }
        rows.iter().filter(|row| is_target || !row.is_like_a_value).find_map(|row| {
            let fit = |fields: &[Token<'_>]| row.pattern.captures(fields, text);
            let captures = match order.of(row) {
                _ if !row.computes() => fit(&self.filled),
                Some(true) => fit(&turned),
                Some(false) => fit(&self.filled),
                None => fit(&self.filled).or_else(|| fit(&turned)),
            };
            Some((row, captures?))
        })
    }
}

/// Whether something speaks for the first column, and whether something speaks for the last.
#[derive(Clone, Copy, Default)]
struct Votes(bool, bool);

impl Votes {
    fn add(&mut self, for_first: bool, for_last: bool) {
        *self = Votes(self.0 || for_first, self.1 || for_last);
    }

    fn verdict(self) -> Option<bool> {
        (self.0 != self.1).then_some(self.0)
    }
}

/// What the quadruples that compute show of their order. `heading` is what a heading says.
pub(super) fn order(computing: &[(&Row, Fields<'_>)], heading: Option<bool>) -> Order {
    let (mut literals, mut temporaries) = ([Votes::default(); 2], [Votes::default(); 2]);
    let (mut seen, mut copies_end_empty, mut copies_skip_a_column) = (HashSet::new(), false, false);
    for (row, fields) in computing {
        let (first, last) = (fields.filled[1], fields.filled[fields.filled.len() - 1]);
        let is_new = |it: Token<'_>| {
            let name = it.text.trim_matches(['`', '$', '%']);
            let is_temporary =
                is_temporary_name(name) || name.starts_with("temp") || name.starts_with("tmp");
            is_temporary && !seen.contains(it.text)
        };
        let is_copy = row.core == COPY;
        literals[usize::from(is_copy)].add(!last.is_name(), !first.is_name());
        temporaries[usize::from(is_copy)].add(is_new(first), is_new(last));
        copies_end_empty |= is_copy && fields.ends_empty;
        copies_skip_a_column |= is_copy && !fields.ends_empty && fields.blank.is_some();
        seen.extend(fields.filled.iter().map(|field| field.text));
    }
    let shown =
        |at: usize, heading| literals[at].verdict().or(heading).or(temporaries[at].verdict());
    let copies = shown(1, heading.filter(|_| !copies_end_empty));
    let operations =
        shown(0, heading).or(copies.filter(|&is_first| !is_first && copies_skip_a_column));
    let like_operations = operations.filter(|&is_first| is_first || !copies_end_empty);
    Order { operations, copies: copies.or(like_operations) }
}

/// How a listing sets out its columns, for the quadruples of which it has no example.
pub(super) struct Layout {
    /// What comes before the operator, after it, between the other columns, and after the last.
    pub(super) marks: [String; 4],
    pub(super) blank: Option<String>,
    pub(super) is_capitals: bool,
    pub(super) has_named_operators: bool,
}

impl Layout {
    /// The layout of an operation, which fills all its columns.
    pub(super) fn of(statement: &[Token<'_>], fields: &Fields<'_>, text: &str) -> Option<Layout> {
        let &[operator, first, second, third] = &fields.filled[..] else { return None };
        let whole = extent(statement, text);
        let gaps = [
            whole.start..operator.at,
            operator.span().end..first.at,
            first.span().end..second.at,
            third.span().end..whole.end,
        ];
        Some(Layout {
            marks: gaps.map(|gap| text[gap].to_owned()),
            blank: None,
            is_capitals: operator.text.contains(char::is_uppercase),
            has_named_operators: operator.is_name(),
        })
    }

    pub(super) fn note_blank(&mut self, fields: &Fields<'_>) {
        self.blank = self.blank.take().or(fields.blank.map(str::to_owned));
    }

    /// The template of `row`, whose operator is the one that `choose` picks.
    pub(super) fn template(
        &self,
        row: &Row,
        is_result_first: bool,
        mut choose: impl FnMut(&[&'static str]) -> &'static str,
    ) -> Template {
        let mut columns = Vec::new();
        for piece in &row.pattern.0 {
            columns.extend(match piece {
                Piece::Words(choices) => {
                    let words: Vec<_> =
                        choices.iter().filter(|it| it.len() == 1).map(|it| it[0]).collect();
                    let word = choose(&words);
                    Some(Part::Text(if self.is_capitals {
                        word.to_uppercase()
                    } else {
                        word.to_owned()
                    }))
                }
                Piece::Hole(hole) => Some(Part::Hole(*hole, String::new())),
                Piece::Blank => self.blank.clone().map(Part::Text),
            });
        }
        if is_result_first && row.computes() {
            columns[1..].rotate_right(1);
        }
        let mut parts = Vec::new();
        for (at, column) in columns.into_iter().enumerate() {
            parts.extend([Part::Text(self.marks[at.min(2)].clone()), column]);
        }
        parts.push(Part::Text(self.marks[3].clone()));
        Template(parts)
    }
}
