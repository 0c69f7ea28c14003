//! Rewrites a listing in the core grammar, and learns its spelling on the way.
//!
//! A statement that fits no row stays as it is, for the parser to read or to refuse.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};
use optc_ir::print::KEYWORDS;
use optc_source::{Diagnostic, Result, Source};

use super::declarations::{core_parameters, declared};
use super::frame;
use super::line::{Line, edited, label_of, lines};
use super::pattern::{Captures, Part, Pattern, Template, extent};
use super::phrasebook::{Declaration, Numbering, Phrasebook, header_key};
use super::quadruples::{self, Layout, Order};
use super::sigils::is_sigil;
use super::table::{self, PHRASES, Role, is_among};
use crate::lexer::{Class, Token};
use crate::operators::find_infix;

/// The core text of `source`, and its spelling.
pub(crate) fn translate(
    source: &Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Source, Phrasebook)> {
    let quoted = with_sigils_quoted(source);
    let has_sigils = quoted.is_some();
    let source = quoted.as_ref().unwrap_or(source);
    let (text, all_lines) = (source.text(), lines(source));

    // Set the frame aside.
    let frame = frame::find(source, &all_lines, is_keyword, warnings);
    let (mut code, mut edits) = (Vec::new(), Vec::new());
    let mut next_number = None;
    for (line, &is_code) in all_lines.iter().zip(&frame.is_code) {
        if !is_code {
            edits.push((line.bytes.clone(), String::new()));
        } else if !line.tokens.is_empty() {
            code.push(line);
            next_number = None;
        } else if line.number.is_some() {
            next_number = Some(line);
        }
    }
    // A last line with only a number is the end, where a jump past the last instruction goes anyway.
    edits.extend(next_number.map(|line| (line.bytes.clone(), String::new())));
    let book = Phrasebook {
        opening: frame.opening,
        closing: frame.closing,
        has_sigils,
        ..Phrasebook::default()
    };

    let (phrases, rows) = (phrases(), quadruples::rows());
    let mut translator = Translator {
        source,
        text,
        phrases: &phrases,
        rows: &rows,
        outline: Outline::default(),
        book,
        edits,
        function: None,
        previous: Previous::Other,
        pushed: 0,
        warnings,
    };
    translator.outline(&code, frame.is_result_first);
    for (at, line) in code.iter().enumerate() {
        translator.line(line, at + 1 == code.len())?;
    }
    translator.book.put_general_entries_last();
    translator.complete_the_table();
    Ok((Source::new(source.name(), edited(text, translator.edits)), translator.book))
}

/// Whether a statement can start with `word`.
fn is_keyword(word: &str) -> bool {
    let is_listed = |names: &str| names.split(['|', '~']).any(|it| it.eq_ignore_ascii_case(word));
    is_among(word, &KEYWORDS)
        || is_among(word, table::DECLARERS)
        || is_among(word, table::RESERVERS)
        || is_among(word, &["fun", "extern", "internal", "global", "array", "arg"])
        || table::CLASSES.iter().any(|row| is_listed(row.1))
        || table::QUADRUPLES.iter().any(|row| row.1.split(' ').take(1).any(is_listed))
        || table::TYPES.iter().any(|row| is_listed(row.0))
        || table::OPERATORS.iter().any(|row| is_listed(row.1))
        || table::RELATIONS.iter().any(|row| is_listed(row.1) || is_listed(row.2))
}

fn with_sigils_quoted(source: &Source) -> Option<Source> {
    let (lines, mut edits) = (lines(source), Vec::new());
    // Where there is data, `$d` is its address.
    let declares = |line: &Line<'_>| matches!(&line.tokens[..], [first, name, ..] if first.text == "data" && name.is_name());
    let takes_name = |word: &str| word.len() > 1 && is_keyword(word);
    for tokens in lines.iter().map(|line| &line.tokens) {
        for at in (0..tokens.len()).filter(|&at| tokens[at].class == Class::Sign) {
            if is_sigil(tokens, at, takes_name) {
                let bytes = tokens[at].at..tokens[at + 1].span().end;
                edits.push((bytes.clone(), format!("`{}`", &source.text()[bytes])));
            }
        }
    }
    let has_sigils = !edits.is_empty() && !lines.iter().any(declares);
    has_sigils.then(|| Source::new(source.name(), edited(source.text(), edits)))
}

struct Phrase {
    role: Role,
    core: &'static str,
    pattern: Pattern,
}

fn phrases() -> Vec<Phrase> {
    let each = |&(role, core, patterns): &table::Phrase| {
        patterns.iter().map(move |pattern| Phrase { role, core, pattern: Pattern::parse(pattern) })
    };
    PHRASES.iter().flat_map(each).collect()
}

/// What only the whole listing shows.
#[derive(Default)]
struct Outline<'a> {
    labels: HashSet<&'a str>,
    functions: HashSet<&'a str>,
    assigned: HashSet<&'a str>,
    targets: HashSet<&'a str>,
    has_bare_labels: bool,
    /// Whether the numbers of the lines must be kept.
    needs_numbers: bool,
    /// Whether it computes in quadruples.
    is_table: bool,
    order: Order,
    layout: Option<Layout>,
    /// The listing's spelling of each core keyword, and of `=`.
    keywords: HashMap<&'static str, &'a str>,
}

/// The statement before the current one.
#[derive(Clone)]
enum Previous<'a> {
    Label(&'a str, Range<usize>),
    Header,
    Branch,
    /// An `if` that still lacks its `goto`.
    Condition(Range<usize>),
    Other,
}

struct Translator<'a> {
    source: &'a Source,
    text: &'a str,
    phrases: &'a [Phrase],
    rows: &'a [quadruples::Row],
    outline: Outline<'a>,
    book: Phrasebook,
    edits: Vec<(Range<usize>, String)>,
    /// The function whose header has been translated, until its end.
    function: Option<&'a str>,
    previous: Previous<'a>,
    /// How many arguments have been passed since the last cleanup.
    pushed: usize,
    warnings: &'a mut Vec<Diagnostic>,
}

impl<'a> Translator<'a> {
    fn outline(&mut self, code: &[&'a Line<'a>], heading: Option<bool>) {
        let (text, outline) = (self.text, &mut self.outline);
        let statements: Vec<_> = code.iter().flat_map(|line| line.statements()).collect();

        // Find the labels, the functions and what is jumped to.
        for &statement in &statements {
            outline.labels.extend(label_of(statement).map(|name| name.text));
            if is_assignment(statement) {
                outline.assigned.insert(statement[0].text);
            }
            for pair in statement.windows(2) {
                if is_among(pair[0].text, &["goto"]) {
                    outline.targets.insert(if pair[1].text == "(" { "0" } else { pair[1].text });
                } else if pair[0].text == "fun" {
                    outline.functions.insert(pair[1].text);
                }
            }
            for token in statement {
                let keyword = KEYWORDS.iter().find(|it| it.eq_ignore_ascii_case(token.text));
                if let Some(keyword) = keyword.or((token.text == ":=").then_some(&"=")) {
                    outline.keywords.entry(keyword).or_insert(token.text);
                }
            }
            let fit =
                |it: &'a Phrase| Some((it.role, it.core, it.pattern.captures(statement, text)?));
            let phrase = self.phrases.iter().filter(|it| it.role != Role::BareLabel).find_map(fit);
            let found = phrase.or_else(|| {
                let fields = quadruples::fields(statement, text)?;
                let (row, captures) =
                    fields.find(self.rows, Order::default(), &outline.labels, text)?;
                Some((Role::Plain, &row.core, captures))
            });
            let Some((role, core, captures)) = found else { continue };
            outline.targets.extend(['L', 'M'].into_iter().filter_map(|it| captures.get(it, text)));
            outline.labels.extend(captures.get('X', text).filter(|_| core == "X:"));
            outline.functions.extend(captures.get('F', text).filter(|_| role == Role::Header));
        }
        outline.has_bare_labels =
            statements.iter().any(|it| matches!(it, [name] if outline.targets.contains(name.text)));
        let is_number = |it: &&str| it.starts_with(|c: char| c.is_ascii_digit() || c == '(');
        outline.needs_numbers = outline.targets.iter().any(is_number)
            || (outline.labels.is_empty()
                && outline.functions.is_empty()
                && !outline.has_bare_labels);

        // Find how its quadruples are set out.
        let mut computing = Vec::new();
        for &statement in statements.iter().filter(|it| !is_assignment(it)) {
            let Some(fields) = quadruples::fields(statement, text) else { continue };
            let Some((row, _)) = fields.find(self.rows, Order::default(), &outline.labels, text)
            else {
                continue;
            };
            outline.is_table |= row.computes() || statement[0].text == "(";
            if row.computes() {
                outline.layout =
                    outline.layout.take().or_else(|| Layout::of(statement, &fields, text));
                computing.push((row, fields));
            }
        }
        outline.order = quadruples::order(&computing, heading);
        if let Some(layout) = &mut outline.layout {
            let all = statements.iter().filter_map(|it| quadruples::fields(it, text));
            all.for_each(|fields| layout.note_blank(&fields));
        }
        let mut instructions =
            code.iter().filter(|line| line.tokens.iter().any(|it| matches!(it.text, "=" | ":=")));
        self.book.has_semicolons =
            instructions.next().is_some_and(|line| line.tokens[line.tokens.len() - 1].text == ";");
    }

    fn line(&mut self, line: &'a Line<'a>, is_last: bool) -> Result<()> {
        let statements = line.statements();
        if self.outline.is_table && self.book.margin.is_none() {
            let text = &self.text[line.bytes.clone()];
            self.book.margin = Some(text[..text.len() - text.trim_start().len()].to_owned());
        }
        let keeps_number = line.number.is_some() && self.outline.needs_numbers;
        let mut is_only_label = true;
        for statement in statements {
            let bytes = extent(statement, self.text);
            let core = match self.statement(statement, keeps_number, is_last)? {
                Some(core) => core,
                None => self.text[bytes.clone()].to_owned(),
            };
            if !keeps_number && self.join_branch(statement) {
                self.previous = Previous::Branch;
                self.edits.push((bytes, String::new()));
                continue;
            }
            let is_label =
                core.ends_with(':') && !core.trim_end_matches([':', ' ', '\t']).contains(' ');
            is_only_label &= is_label;
            self.previous = match core.split([' ', '(', '\t']).next().unwrap_or_default() {
                _ if is_label => {
                    let name = statement.iter().rfind(|it| it.is_name()).map_or("", |it| it.text);
                    Previous::Label(name, bytes.clone())
                }
                "function" => Previous::Header,
                word if is_among(word, &["if", "iffalse"]) => {
                    let has_jump = core.to_lowercase().contains("goto");
                    if has_jump { Previous::Branch } else { Previous::Condition(bytes.clone()) }
                }
                word => {
                    self.pushed += usize::from(is_among(word, &["param"]));
                    Previous::Other
                }
            };
            // A line that says nothing may still be jumped to.
            let is_missed = keeps_number
                && (core.is_empty() || (is_label && bytes == extent(&line.tokens, self.text)));
            self.edits.push((bytes, if is_missed { core + " nop" } else { core }));
        }

        let Some(number) = &line.number else { return Ok(()) };
        let (digits, width) = (number.digits, number.bytes.len());
        let numbering = self.book.numbering.get_or_insert_with(|| Numbering {
            before: self.text[number.bytes.start..digits.at].to_owned(),
            after: self.text[digits.span().end..number.bytes.end].to_owned(),
            ornament: (!keeps_number).then(|| digits.text.to_owned()),
            counts_labels: false,
        });
        numbering.counts_labels |= is_only_label;
        let core = if keeps_number { format!("{}:", digits.text) } else { String::new() };
        self.edits.push((number.bytes.clone(), format!("{core:width$}")));
        Ok(())
    }

    /// The core text of `statement`, unless it has no other.
    fn statement(
        &mut self,
        statement: &'a [Token<'a>],
        keeps_number: bool,
        is_last: bool,
    ) -> Result<Option<String>> {
        let first = statement[0].text;
        let is_call = statement.get(1).is_some_and(|it| it.text == "(")
            && (self.outline.functions.contains(first) || self.outline.labels.contains(first))
            && statement[statement.len() - 1].text == ")";
        if let Some(name) = label_of(statement) {
            let colon = Part::Text(self.text[name.span().end..statement[1].span().end].to_owned());
            self.book
                .learn(Role::Plain, "X:", || Template(vec![Part::Hole('X', String::new()), colon]));
            return Ok(None);
        }
        if is_call {
            return Ok(None);
        }
        if let Some(core) = self.unquoted_text(statement) {
            return Ok(Some(core));
        }
        if self.outline.is_table
            && let Some(core) = self.quadruple(statement)?
        {
            return Ok(Some(core));
        }
        for phrase in self.phrases {
            if let Some(captures) = phrase.pattern.captures(statement, self.text)
                && let Some(core) = self.phrase(phrase, statement, &captures)
            {
                return Ok(Some(core));
            }
        }
        if is_last
            && matches!(statement, [end] | [end, Token { text: ".", .. }] if is_among(end.text, &["end"]))
        {
            let end = &self.text[extent(statement, self.text)];
            if keeps_number {
                self.book.learn(Role::Plain, "halt", || Template(vec![Part::Text(end.to_owned())]));
                return Ok(Some("halt".to_owned()));
            }
            self.book.closing.insert_str(0, &format!("{end}\n"));
            return Ok(Some(String::new()));
        }
        match self.declaration(statement, keeps_number) {
            None if !is_among(first, &KEYWORDS) => self.quadruple(statement),
            core => Ok(core),
        }
    }

    /// The core text of a statement that fits `phrase`, if it stands where the phrase can.
    fn phrase(
        &mut self,
        phrase: &Phrase,
        statement: &[Token<'a>],
        captures: &Captures,
    ) -> Option<String> {
        let (text, bytes) = (self.text, extent(statement, self.text));
        let mut core = self.core_text(phrase.core, captures);
        match phrase.role {
            Role::Plain => {}
            Role::Otherwise => matches!(self.previous, Previous::Branch).then_some(())?,
            Role::BareLabel => {
                let name = statement[0].text;
                let is_like_the_others =
                    self.outline.has_bare_labels && name.ends_with(|c: char| c.is_ascii_digit());
                (self.outline.targets.contains(name) || is_like_the_others).then_some(())?;
            }
            Role::Header => {
                let name = captures.get('F', text)?;
                let is_control =
                    statement[0].text == name && is_among(name, &["if", "while", "for"]);
                if is_control || (statement[0].text == name && self.outline.targets.contains(name))
                {
                    return None;
                }
                if let Some(list) = captures.get('P', text) {
                    core = format!("function {name}({})", core_parameters(list));
                }
                self.book.headers.insert(header_key(&core), text[bytes.clone()].to_owned());
                self.function = Some(name);
            }
            Role::Prologue | Role::Formal => {
                self.promote_label();
                let function = self.function?;
                if phrase.role == Role::Prologue {
                    matches!(self.previous, Previous::Header).then_some(())?;
                    self.book.prologues.insert(function.to_owned(), text[bytes.clone()].to_owned());
                }
            }
            Role::End => {
                let function = self.function?;
                captures.get('F', text).is_none_or(|name| name == function).then_some(())?;
                self.function = None;
            }
            Role::Cleanup => {
                let size: usize = captures.get('N', text)?.parse().ok()?;
                let each = size.checked_div(std::mem::take(&mut self.pushed)).unwrap_or(0);
                if self.book.argument_size == 0 {
                    self.book.argument_size = each;
                }
            }
        }
        self.book.learn(phrase.role, phrase.core, || Template::learn(text, bytes, captures));
        Some(core)
    }

    /// The core text of `print Hello there`. Words that follow one another are no expression.
    fn unquoted_text(&mut self, statement: &[Token<'a>]) -> Option<String> {
        let (word, rest) = statement.split_first()?;
        let is_word = |token: &Token<'_>| {
            token.is_name()
                && token.text.len() > 1
                && !is_keyword(token.text)
                && !is_among(token.text, &["not"])
                && !is_among(token.text, table::BLANKS)
                && find_infix(token.text).is_none()
                && !self.outline.assigned.contains(token.text)
        };
        let is_prose = rest.windows(2).any(|pair| pair.iter().all(is_word));
        if !is_among(word.text, &["print", "write", "out", "output"]) || !is_prose {
            return None;
        }
        let bytes = extent(rest, self.text);
        let words = Some(&self.text[bytes.clone()]).filter(|it| !it.contains(['"', '\\']))?;
        let place = self.source.error(bytes, "").place;
        self.warnings.push(Diagnostic::warning("these words are taken for a string").at(place));
        self.book.learn(Role::Plain, "print E", || {
            Template(vec![Part::Text(format!("{} ", word.text)), Part::Hole('E', String::new())])
        });
        Some(format!("print \"{words}\""))
    }

    /// Moves a `goto` up to the `if` on the line above, if that has none.
    fn join_branch(&mut self, statement: &[Token<'a>]) -> bool {
        let (Previous::Condition(above), [word, _]) = (&self.previous, statement) else {
            return false;
        };
        let edit = self.edits.iter_mut().rev().find(|edit| edit.0 == *above);
        let Some(edit) = edit.filter(|_| is_among(word.text, &["goto"])) else { return false };
        edit.1 = format!("{} {}", edit.1, &self.text[extent(statement, self.text)]);
        let keyword = edit.1.split([' ', '(', '\t']).next().unwrap_or_default();
        let core = if is_among(keyword, &["if"]) { "if E goto L" } else { "iffalse E goto L" };
        let hole = |hole| Part::Hole(hole, String::new());
        let (test, jump) =
            (Part::Text(format!("{keyword} ")), Part::Text(format!("\n{} ", word.text)));
        self.book.learn(Role::Plain, core, || Template(vec![test, hole('E'), jump, hole('L')]));
        true
    }

    /// Makes a header of the label just above, if there is one.
    fn promote_label(&mut self) {
        let Previous::Label(name, bytes) = self.previous.clone() else { return };
        let Some(edit) = self.edits.iter_mut().rev().find(|edit| edit.0 == bytes) else { return };
        edit.1 = format!("function {name}");
        self.book.headers.insert(header_key(&edit.1), self.text[bytes].to_owned());
        (self.function, self.previous) = (Some(name), Previous::Header);
    }

    fn declaration(&mut self, statement: &[Token<'a>], keeps_number: bool) -> Option<String> {
        let found = declared(statement)?;
        let assignment = found.assignment.map_or("", |it| &self.text[extent(it, self.text)]);
        if keeps_number {
            // A numbered line must be an instruction, and an integer needs no declaration.
            return (!found.core.contains(':') && self.function.is_none())
                .then(|| assignment.to_owned());
        }
        let end = found.assignment.map_or(statement[statement.len() - 1], |it| it[0]).span().end;
        let names = found.names.iter().map(|&name| name.to_owned()).collect();
        let declaration = Declaration { names, text: self.text[statement[0].at..end].to_owned() };
        let owner = self.function.unwrap_or_default().to_owned();
        self.book.declarations.entry(owner).or_default().push(declaration);
        Some(if assignment.is_empty() {
            found.core
        } else {
            format!("{}; {assignment}", found.core)
        })
    }

    fn quadruple(&mut self, statement: &[Token<'a>]) -> Result<Option<String>> {
        let (text, bytes, order) = (self.text, extent(statement, self.text), self.outline.order);
        let fields = quadruples::fields(statement, text).filter(|_| !is_assignment(statement));
        let found = fields.and_then(|it| it.find(self.rows, order, &self.outline.labels, text));
        let Some((row, captures)) = found else { return Ok(None) };
        if row.computes() && order.of(row).is_none() {
            let message = "nothing shows whether the result of this quadruple is first or last";
            let help = "put a heading such as `op arg1 arg2 result` above the code";
            return Err(self.source.error(bytes, message).with_help(help));
        }
        self.book.learn(Role::Plain, &row.core, || Template::learn(text, bytes, &captures));
        Ok(Some(self.core_text(&row.core, &captures)))
    }

    /// Spells the quadruples that optimizing may bring in like those that the listing has.
    fn complete_the_table(&mut self) {
        let Some(layout) = &self.outline.layout else { return };
        for row in self.rows {
            let is_result_first = self.outline.order.of(row).unwrap_or(false);
            let choose = |words: &[&'static str]| {
                let named = words.iter().find(|word| word.chars().all(char::is_alphabetic));
                *named.filter(|_| layout.has_named_operators).unwrap_or(&words[0])
            };
            self.book
                .learn(Role::Plain, &row.core, || layout.template(row, is_result_first, choose));
        }
    }

    /// Fills the holes of `core`, and spells its keywords as the listing does elsewhere.
    fn core_text(&self, core: &str, captures: &Captures) -> String {
        let word = |word: &str| match self.outline.keywords.get(word) {
            Some(&spelling) => spelling.to_owned(),
            None => word
                .chars()
                .map(|c| captures.get(c, self.text).map_or_else(|| c.to_string(), str::to_owned))
                .collect(),
        };
        core.split(' ').map(word).collect::<Vec<_>>().join(" ")
    }
}

/// Whether `statement` is like `add = b`, whatever its first word, and no jump like `j= a b L`.
fn is_assignment(statement: &[Token<'_>]) -> bool {
    let [name, sign, rest @ ..] = statement else { return false };
    let columns = rest.iter().filter(|token| token.text != ",");
    let is_jump = is_among(name.text, &["j", "if"])
        && sign.at == name.span().end
        && columns.clone().count() == 3
        && columns.clone().all(|token| token.class != Class::Sign)
        && !rest.iter().any(|token| is_keyword(token.text) && token.text.len() > 1);
    name.is_name() && matches!(sign.text, "=" | ":=") && !is_jump
}
