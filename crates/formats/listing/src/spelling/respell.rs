//! Rewrites the writer's core text in the spelling of a phrasebook.

use hashbrown::HashSet;
use optc_source::Source;

use super::line::{Line, edited, label_of, lines};
use super::pattern::extent;
use super::phrasebook::{Phrasebook, header_key};
use super::sigils::bare;
use super::table::{Role, is_among};
use crate::lexer::Token;

/// `core` as the listing of `book` would spell it.
pub(crate) fn respell(core: &str, book: &Phrasebook) -> String {
    let source = Source::new("", core);
    let lines = lines(&source);
    let mut speller = Speller {
        text: source.text(),
        book,
        out: book.opening.clone(),
        function: "",
        follows_branch: false,
        pushed: 0,
        count: 0,
        declared: HashSet::new(),
    };
    speller.declare(&lines);
    for (at, line) in lines.iter().enumerate() {
        speller.line(line);
        if starts_function(line) {
            let length = lines[at + 1..].iter().take_while(|it| !starts_function(it)).count();
            speller.declare(&lines[at + 1..][..length]);
        }
    }
    let text = speller.out + &book.closing;
    if book.has_sigils { without_backquotes(&text) } else { text }
}

fn starts_function(line: &Line<'_>) -> bool {
    matches!(&line.tokens[..], [word, name, ..] if word.text == "function" && name.is_name())
}

fn without_backquotes(text: &str) -> String {
    let source = Source::new("", text);
    let tokens = lines(&source).into_iter().flat_map(|line| line.tokens);
    edited(source.text(), tokens.filter_map(|it| Some((it.span(), bare(it)?.to_owned()))).collect())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Header,
    Label,
    Statement,
}

struct Speller<'a> {
    text: &'a str,
    book: &'a Phrasebook,
    out: String,
    function: &'a str,
    follows_branch: bool,
    /// How many arguments the next call takes.
    pushed: usize,
    /// How many lines have been given a number as an ornament.
    count: u64,
    /// The names that the listing's own declarations have declared.
    declared: HashSet<&'a str>,
}

impl<'a> Speller<'a> {
    /// Writes the current function's declarations of the names that its `lines` still have.
    fn declare(&mut self, lines: &[Line<'a>]) {
        let Some(declarations) = self.book.declarations.get(self.function) else { return };
        let tokens = lines.iter().flat_map(|line| &line.tokens);
        let mentioned: HashSet<&str> = tokens.map(|token| token.text).collect();
        let first = lines.iter().find(|line| line.tokens.len() > 2);
        let margin = first.map_or("", |line| self.margin(line));
        for declaration in declarations {
            if declaration.names.iter().any(|name| mentioned.contains(name.as_str())) {
                self.declared.extend(declaration.names.iter().map(String::as_str));
                self.write(margin, None, &declaration.text, Kind::Statement);
            }
        }
    }

    fn margin(&self, line: &Line<'_>) -> &'a str {
        let text = &self.text[line.bytes.clone()];
        &text[..text.len() - text.trim_start().len()]
    }

    fn line(&mut self, line: &Line<'a>) {
        let statements = line.statements();
        let (margin, number) = (self.margin(line), line.number.as_ref().map(|it| it.digits.text));
        let Some(&last) = statements.last() else {
            return self.out.extend([&self.text[line.bytes.clone()], "\n"]);
        };
        if let [word, name, ..] = last
            && matches!(word.text, "var" | "global")
            && self.declared.contains(name.text)
        {
            return;
        }
        let is_header = starts_function(line);
        if is_header {
            self.function = last[1].text;
        }
        let spelled: Vec<String> = statements.iter().map(|it| self.statement(it)).collect();
        let kind = match label_of(last) {
            _ if is_header => Kind::Header,
            Some(_) => Kind::Label,
            None => Kind::Statement,
        };
        self.write(margin, number, &spelled.join(" "), kind);

        // Add the lines that the core grammar does without.
        if let Some(prologue) = self.book.prologues.get(self.function).filter(|_| is_header) {
            self.write(margin, None, prologue, Kind::Statement);
        }
        self.pushed += usize::from(is_among(last[0].text, &["param"]));
        if last.iter().any(|token| is_among(token.text, &["call"])) {
            let size = std::mem::take(&mut self.pushed).saturating_mul(self.book.argument_size);
            let cleanup = self.book.entries.iter().find(|entry| entry.role == Role::Cleanup);
            if let Some(entry) = cleanup.filter(|_| size > 0 && number.is_none()) {
                let size = size.to_string();
                self.write(margin, None, &entry.template.fill(|_| Some(&size)), Kind::Statement);
            }
        }
    }

    fn statement(&mut self, statement: &[Token<'a>]) -> String {
        let (text, core) = (self.text, &self.text[extent(statement, self.text)]);
        let is_branch = is_among(statement[0].text, &["if", "iffalse"]);
        let follows_branch = std::mem::replace(&mut self.follows_branch, is_branch);
        if let Some(header) = self.book.headers.get(&header_key(core)) {
            return header.clone();
        }
        let entries = self.book.entries.iter();
        let otherwise = entries.clone().filter(|it| it.role == Role::Otherwise && follows_branch);
        // A count in a header holds only for the function that it was seen with.
        let others = entries.filter(|it| {
            it.role != Role::Otherwise && !(it.role == Role::Header && it.template.has_hole('N'))
        });
        let spelled = otherwise.chain(others).find_map(|entry| {
            let captures = entry.pattern.captures(statement, text)?;
            let function = |hole| (hole == 'F').then_some(self.function);
            Some(entry.template.fill(|hole| captures.get(hole, text).or(function(hole))))
        });
        spelled.unwrap_or_else(|| core.to_owned())
    }

    fn write(&mut self, margin: &str, number: Option<&str>, code: &str, kind: Kind) {
        let numbering = self.book.numbering.as_ref();
        let ornament = numbering.filter(|it| it.counts_labels || kind != Kind::Label);
        let ornament = ornament.and_then(|it| it.ornament.as_deref()).map(|first| {
            self.count += 1;
            let width = if first.starts_with('0') { first.len() } else { 0 };
            format!("{:0width$}", first.parse().unwrap_or(1_u64).saturating_add(self.count - 1))
        });
        let margin = if numbering.is_some() { "" } else { margin };
        self.out.push_str(self.book.margin.as_deref().unwrap_or(margin));
        match (number.or(ornament.as_deref()), numbering) {
            (Some(number), Some(marks)) => self.out.extend([&marks.before, number, &marks.after]),
            (Some(number), None) => self.out.extend([number, ": "]),
            (None, _) => {}
        }
        let has_semicolon = self.book.has_semicolons && kind == Kind::Statement && code != "}";
        self.out.extend([code, if has_semicolon { ";\n" } else { "\n" }]);
    }
}
