//! Says more of a listing that cannot be read: which other language it is, or which form is near.

use optc_source::{Diagnostic, Result, Source, advice_on_name};

use super::line::{Line, label_of, lines};
use super::table::{class, is_among};
use crate::lexer::{Class, Token};

/// A language that looks like a listing, and the kind of line that gives it away.
struct Family {
    message: &'static str,
    help: &'static str,
    shows: fn(&Line<'_>, &str, &Marks) -> bool,
}

/// What the whole text has.
struct Marks {
    /// `#3`, or the `ARG` lines that C-- passes last to first.
    has_c_minus_operands: bool,
}

const FAMILIES: &[Family] = &[
    Family {
        message: "this is Nanjing University's C-- IR, which optc does not read",
        help: "write `FUNCTION f :` and its `PARAM` lines as `function f(a, b):`, and `ARG` lines \
               as `param` lines, first argument first",
        shows: |line, text, marks| {
            matches!(&line.tokens[..], [word, _, _] if word.text == "FUNCTION")
                && text.ends_with(" :")
                && marks.has_c_minus_operands
        },
    },
    Family {
        message: "this is ILOC, which optc does not read",
        help: "write `add r1, r2 => r3` as `r3 = r1 + r2`, and `cbr r1 -> L1, L2` as \
               `if r1 goto L1 else goto L2`",
        shows: |line, text, _| {
            let operations = [
                "loadI", "load", "loadAI", "store", "storeAI", "add", "addI", "sub", "mult", "i2i",
                "cbr", "jumpI",
            ];
            (text.contains("=>") || (text.contains("->") && !text.contains('(')))
                && line.statements().iter().any(|it| is_among(it[0].text, &operations))
        },
    },
    Family {
        message: "this is Tiger-IR, which optc does not read",
        help: "write `assign, x, 1` as `x = 1`, and `brlt, L, a, b` as `if a < b goto L`",
        shows: |_, text, _| {
            let marks = [
                "#start_function",
                "int-list:",
                "float-list:",
                "array_load,",
                "array_store,",
                "callr,",
                "breq,",
                "brneq,",
                "brlt,",
                "brgt,",
                "brleq,",
                "brgeq,",
            ];
            marks.iter().any(|mark| text.starts_with(mark))
        },
    },
    Family {
        message: "these are triples, which optc does not read",
        help: "give each result a name, as in `t1 = a + b` or `(+, a, b, t1)`",
        shows: |line, _, _| {
            let is_reference = |it: &[Token<'_>]| {
                (it[0].text, it[1].class, it[2].text) == ("(", Class::Integer, ")")
            };
            let mut signs = line.tokens.iter().skip_while(|it| it.text == "(");
            line.number.is_some()
                && signs
                    .next()
                    .is_some_and(|it| matches!(it.text, "+" | "-" | "*" | "/" | "=" | ":="))
                && line.tokens.windows(3).any(is_reference)
        },
    },
];

/// Refuses a text that is plainly in another language.
pub(crate) fn name_the_family(source: &Source) -> Result<()> {
    let text = source.text();
    let is_marked = |after: &str| after.starts_with(|c: char| c.is_ascii_digit());
    let marks = Marks {
        has_c_minus_operands: text.split('#').skip(1).any(is_marked) || text.contains("ARG "),
    };
    for line in lines(source) {
        let code = text[line.bytes.clone()].trim();
        if let Some(family) = FAMILIES.iter().find(|family| (family.shows)(&line, code, &marks)) {
            return Err(source.error(line.bytes, family.message).with_help(family.help));
        }
    }
    Ok(())
}

/// Each class of first words, and a statement that starts with one.
const FORMS: &[(&str, &str)] = &[
    ("goto", "goto L"),
    ("iftrue", "if a < b goto L"),
    ("jumptrue", "if t goto L"),
    ("iffalse", "ifFalse t goto L"),
    ("jumpfalse", "ifFalse t goto L"),
    ("label", "L:"),
    ("print", "print x"),
    ("read", "read x"),
    ("return", "return x"),
    ("halt", "halt"),
    ("param", "param x"),
    ("call", "x = call f, 2"),
    ("function", "function f(a, b):"),
    ("begin", "function f(a, b):"),
    ("end", "end function"),
];

/// Adds to an error of syntax the form that is nearest to its line.
pub(crate) fn suggest_a_form(source: &Source, error: Diagnostic) -> Diagnostic {
    let is_unknown = error.message.starts_with("expected an instruction, found `");
    let is_bare = error.help.is_none() && error.message.contains(", found ");
    let line = error.place.and_then(|place| source.line(place.line()));
    let Some(line) = line.filter(|_| is_unknown || is_bare).map(|it| Source::new("", it)) else {
        return error;
    };
    let lines = lines(&line);
    let statements = lines.first().map(Line::statements).unwrap_or_default();
    match statements.into_iter().find(|it| label_of(it).is_none()).and_then(nearest_form) {
        Some(form) => error.with_help(format!("the nearest form is `{form}`")),
        None => error,
    }
}

fn nearest_form(statement: &[Token<'_>]) -> Option<&'static str> {
    let has = |words: &[&str]| statement.iter().any(|token| is_among(token.text, words));
    let first = statement[0].text;
    if is_among(first, &["if"]) || (has(&["goto"]) && statement.len() > 3) {
        return Some("if a < b goto L");
    }
    if statement[0].class == Class::Sign && statement.len() > 3 && first != "*" {
        return Some("(+, a, b, t1)");
    }
    if has(&["=", ":="]) {
        return Some(if has(&["call"]) {
            "x = call f, 2"
        } else if has(&["["]) {
            "x = a[i]"
        } else {
            "x = a + b"
        });
    }
    // Short words are like too many others.
    let words = FORMS
        .iter()
        .flat_map(|row| class(row.0))
        .filter(|it| it.len() > 3 || is_among(first, &[it]));
    let advice = advice_on_name(first, words);
    let word = advice.strip_prefix("did you mean `")?.strip_suffix("`?")?;
    FORMS.iter().find(|row| class(row.0).any(|it| it == word)).map(|row| row.1)
}
