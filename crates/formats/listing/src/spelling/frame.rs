//! What a compiler prints around its code: titles, rules, `start` and `end`, braces and reports.

use optc_source::{Diagnostic, Source};

use super::line::Line;
use super::table::{REPORT_WORDS, TITLE_WORDS, is_among};

const RULE_SIGNS: [char; 7] = ['-', '=', '*', '_', '~', '+', '─'];
const OPERATOR_HEADINGS: &[&str] = &["op", "opr", "oper", "operator", "operation", "opcode"];
const RESULT_HEADINGS: &[&str] = &["res", "result", "dest", "dst", "destination", "target"];
const OPERAND_HEADINGS: &[&str] = &["arg", "op1", "operand", "opnd", "src", "left"];

/// The lines that open and close a whole listing.
const OPENERS: &[&str] = &["{", "start", "begin", "program"];
const CLOSERS: &[&str] = &["}", "end", "end."];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Empty,
    Code,
    Rule,
    Title,
    /// The heading of a table of quadruples.
    Columns {
        is_result_first: bool,
    },
    /// The heading of something that is no code.
    Report,
    /// Words that nothing marks as a title.
    Prose,
}

#[derive(Default)]
pub(super) struct Frame {
    /// Whether each line is to be read.
    pub(super) is_code: Vec<bool>,
    pub(super) opening: String,
    pub(super) closing: String,
    /// What the heading of a table says.
    pub(super) is_result_first: Option<bool>,
}

/// Finds the code among `lines`, and warns of anything but an ornament that it passes over.
pub(super) fn find(
    source: &Source,
    lines: &[Line<'_>],
    is_keyword: fn(&str) -> bool,
    warnings: &mut Vec<Diagnostic>,
) -> Frame {
    let mut frame = Frame { is_code: vec![false; lines.len()], ..Frame::default() };
    let mut warn = |line: &Line<'_>, message: &str| {
        let place = source.error(line.bytes.clone(), "").place;
        warnings.push(Diagnostic::warning(message).at(place));
    };
    let (mut has_code, mut opener) = (false, None);
    // The heading of the report that is being passed over, until a line of it draws the warning.
    let (mut is_in_report, mut heading) = (false, None);
    for (at, line) in lines.iter().enumerate() {
        let text = &source.text()[line.bytes.clone()];
        let kind = classify(line, text.trim(), has_code, is_keyword);
        match kind {
            Kind::Empty => frame.is_code[at] = !is_in_report,
            Kind::Rule if is_in_report => {}
            Kind::Rule if has_code => frame.closing.extend([text, "\n"]),
            Kind::Rule | Kind::Title | Kind::Columns { .. } if !has_code => {
                (is_in_report, heading) = (false, None);
                frame.opening.extend([text, "\n"]);
                if let Kind::Columns { is_result_first } = kind {
                    frame.is_result_first = Some(is_result_first);
                }
            }
            _ if is_in_report => {
                if let Some(heading) = heading.take() {
                    warn(heading, "what stands under this heading is not read as code");
                }
            }
            Kind::Report if !has_code && !is_heading(text) => {}
            Kind::Prose if !has_code => warn(line, "this line is taken for a title, and not read"),
            Kind::Code if !has_code && opener.is_none() && is_opener(line) => {
                opener = Some(at);
                frame.opening.extend([text, "\n"]);
            }
            Kind::Code | Kind::Prose => {
                (has_code, frame.is_code[at]) = (true, true);
                frame.closing.clear();
            }
            _ => (is_in_report, heading) = (true, Some(line)),
        }
    }

    let last = lines.iter().zip(&frame.is_code).rposition(|(it, &is)| is && !it.tokens.is_empty());
    match (opener, last.map(|at| (at, &source.text()[lines[at].bytes.clone()]))) {
        (Some(_), Some((at, text))) if is_among(text.trim(), CLOSERS) => {
            frame.is_code[at] = false;
            frame.closing.insert_str(0, &format!("{text}\n"));
        }
        // A brace that is never closed is left for the parser to refuse.
        (Some(at), _) if lines[at].tokens[0].text == "{" => frame.is_code[at] = true,
        _ => {}
    }
    frame
}

/// Whether `line` opens a listing, perhaps with the program's name.
fn is_opener(line: &Line<'_>) -> bool {
    line.number.is_none()
        && match &line.tokens[..] {
            [word] => is_among(word.text, OPENERS),
            [word, name] => is_among(word.text, &["program"]) && name.is_name(),
            _ => false,
        }
}

fn classify(line: &Line<'_>, text: &str, has_code: bool, is_keyword: fn(&str) -> bool) -> Kind {
    let is_comment =
        text.starts_with(['#', ';']) || text.starts_with("//") || text.starts_with("/*");
    if text.is_empty() || (is_comment && line.tokens.is_empty()) {
        return Kind::Empty;
    }
    let is_decorated = text.chars().take_while(|c| RULE_SIGNS.contains(c)).count() >= 3
        || text.starts_with("|--")
        || text.starts_with("| --");
    let inner = text.trim_matches(|c: char| RULE_SIGNS.contains(&c) || "|:<>[] \t".contains(c));
    if is_decorated && inner.is_empty() {
        return Kind::Rule;
    }
    let is_plain =
        inner.chars().all(|c| c.is_alphanumeric() || !c.is_ascii() || " \t-().,'!|/#_".contains(c));
    let is_break = |c: char| !c.is_alphanumeric() && c != '_';
    let words: Vec<&str> = inner.split(is_break).filter(|word| !word.is_empty()).collect();
    if !is_plain || words.is_empty() || (line.number.is_some() && has_code) {
        return Kind::Code;
    }

    let column = |names: &[&str]| {
        let is_named = |word: &&str| {
            is_among(word, names) || is_among(word.trim_end_matches(['1', '2']), names)
        };
        words.iter().position(is_named)
    };
    if let (Some(_), Some(operand), Some(result)) =
        (column(OPERATOR_HEADINGS), column(OPERAND_HEADINGS), column(RESULT_HEADINGS))
    {
        return Kind::Columns { is_result_first: result < operand };
    }
    let starts_well = text.starts_with(|c: char| c.is_alphanumeric() || c == '[' || c == '|');
    let is_statement = is_keyword(words[0]) && words.get(1).is_none_or(|it| !is_among(it, &["of"]));
    let is_call =
        inner.strip_prefix(words[0]).is_some_and(|rest| rest.trim_start().starts_with('('));
    let may_be_label = words.len() == 1 && (has_code || words[0].chars().all(char::is_lowercase));
    let has_jump = words.iter().any(|word| is_among(word, &["goto", "call"]));
    let is_numbered_statement =
        line.number.is_some() && !is_among(words[words.len().min(2) - 1], &["address"]);
    if !is_decorated
        && (!starts_well
            || is_statement
            || is_call
            || may_be_label
            || has_jump
            || is_numbered_statement)
    {
        return Kind::Code;
    }
    let has = |known| words.iter().any(|word| is_among(word, known));
    if has(REPORT_WORDS) && !has(&["intermediate", "address"]) {
        Kind::Report
    } else if has(TITLE_WORDS) {
        Kind::Title
    } else if words.len() >= 3 || is_decorated {
        Kind::Prose
    } else {
        Kind::Code
    }
}

/// Whether a line of a report has more under it, as `Symbol table` has and `Parsing done` has not.
fn is_heading(text: &str) -> bool {
    let text = text.to_lowercase();
    !["pars", "compil", "accept", "success", "valid"].iter().any(|stem| text.contains(stem))
}
