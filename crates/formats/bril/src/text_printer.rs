//! Spells Bril as text, laid out as `bril2txt` does.

use optc_ir::{Const, Type};
use optc_source::Spelling;

use crate::print::{Line, Printer, push_literal, push_type};
use crate::syntax::{ESCAPES, continues_name, starts_name};

pub(crate) struct TextPrinter(String);

impl Printer for TextPrinter {
    const FORMAT: &'static str = "bril";
    const SPELLING: Spelling =
        Spelling { starts: starts_name, continues: continues_name, is_reserved: |_| false };

    fn with_capacity(bytes: usize) -> TextPrinter {
        TextPrinter(String::with_capacity(bytes))
    }

    fn header<'a>(
        &mut self,
        name: &str,
        params: impl ExactSizeIterator<Item = (&'a str, Type)>,
        result: Option<Type>,
    ) {
        self.push("@", name);
        let close = if params.len() > 0 { ")" } else { "" };
        for (position, (name, ty)) in params.enumerate() {
            self.push(if position == 0 { "(" } else { ", " }, name);
            self.annotation(ty);
        }
        self.0.push_str(close);
        if let Some(ty) = result {
            self.annotation(ty);
        }
        self.0.push_str(" {\n");
    }

    fn label(&mut self, name: &str) {
        self.push(".", name);
        self.0.push_str(":\n");
    }

    #[inline]
    fn constant(&mut self, (dest, ty): (&str, Type), value: Const) {
        self.push("  ", dest);
        self.annotation(ty);
        self.0.push_str(" = const ");
        push_literal(&mut self.0, value, push_char);
        self.0.push_str(";\n");
    }

    #[inline]
    fn instruction<'a>(&mut self, line: Line<'_>, args: impl IntoIterator<Item = &'a str>) {
        if let Some((dest, ty)) = line.dest {
            self.push("  ", dest);
            self.annotation(ty);
            self.push(" = ", line.op);
        } else {
            self.push("  ", line.op);
        }
        line.func.into_iter().for_each(|func| self.push(" @", func));
        args.into_iter().for_each(|arg| self.push(" ", arg));
        line.labels.iter().for_each(|label| self.push(" .", label));
        self.0.push_str(";\n");
    }

    fn finish(self) -> String {
        self.0 + "}\n"
    }

    fn program(functions: Vec<String>) -> String {
        // A lone function may be huge, and needs no copying.
        match <[String; 1]>::try_from(functions) {
            Ok([only]) => only,
            Err(functions) => functions.concat(),
        }
    }
}

impl TextPrinter {
    #[inline(always)]
    fn push(&mut self, punctuation: &str, word: &str) {
        self.0.push_str(punctuation);
        self.0.push_str(word);
    }

    #[inline]
    fn annotation(&mut self, ty: Type) {
        self.0.push_str(": ");
        push_type(&mut self.0, ty, "", "ptr<", ">");
    }
}

fn push_char(out: &mut String, value: char) {
    match ESCAPES.iter().find(|escape| escape.1 == value) {
        Some(&(letter, _)) => out.extend(['\'', '\\', letter, '\'']),
        None => out.extend(['\'', value, '\'']),
    }
}
