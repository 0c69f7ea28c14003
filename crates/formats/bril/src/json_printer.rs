//! Spells Bril as JSON, with a line for each instruction so that it can be diffed.

use optc_ir::{Const, Loc, Type};
use optc_source::Spelling;

use crate::print::{Line, Printer, push_literal, push_type};

/// With `POSITIONS`, each object says where in the source it came from.
pub(crate) struct JsonPrinter<const POSITIONS: bool> {
    out: String,
    has_items: bool,
    loc: Option<Loc>,
}

impl<const POSITIONS: bool> Printer for JsonPrinter<POSITIONS> {
    const FORMAT: &'static str = "bril-json";
    const SPELLING: Spelling =
        Spelling { starts: |_| true, continues: |_| true, is_reserved: |_| false };

    fn with_capacity(bytes: usize) -> Self {
        JsonPrinter { out: String::with_capacity(bytes), has_items: false, loc: None }
    }

    fn locate(&mut self, loc: Option<Loc>) {
        self.loc = loc;
    }

    fn header<'a>(
        &mut self,
        name: &str,
        params: impl ExactSizeIterator<Item = (&'a str, Type)>,
        result: Option<Type>,
    ) {
        self.string("\n    {\n      \"name\": ", name);
        self.position(",\n      ");
        let close = if params.len() > 0 { "]" } else { "" };
        for (position, (name, ty)) in params.enumerate() {
            self.out.push_str(if position == 0 { ",\n      \"args\": [" } else { ", " });
            self.string("{\"name\": ", name);
            self.ty(", \"type\": ", ty);
            self.out.push('}');
        }
        self.out.push_str(close);
        if let Some(ty) = result {
            self.ty(",\n      \"type\": ", ty);
        }
        self.out.push_str(",\n      \"instrs\": [");
    }

    fn label(&mut self, name: &str) {
        self.open_item("\"label\": ", name);
        self.close_item();
    }

    fn constant(&mut self, dest: (&str, Type), value: Const) {
        self.open_instruction("const", Some(dest));
        self.out.push_str(", \"value\": ");
        push_literal(&mut self.out, value, |out, c| push_string(out, c.encode_utf8(&mut [0; 4])));
        self.close_item();
    }

    fn instruction<'a>(&mut self, line: Line<'_>, args: impl IntoIterator<Item = &'a str>) {
        self.open_instruction(line.op, line.dest);
        self.list(", \"funcs\": [", line.func);
        self.list(", \"args\": [", args);
        self.list(", \"labels\": [", line.labels.iter().copied());
        self.close_item();
    }

    fn finish(self) -> String {
        self.out + "\n      ]\n    }"
    }

    fn program(functions: Vec<String>) -> String {
        let mut parts = vec!["{\n  \"functions\": ["];
        for (position, function) in functions.iter().enumerate() {
            parts.extend([if position == 0 { "" } else { "," }, function]);
        }
        parts.push("\n  ]\n}\n");
        parts.concat()
    }
}

impl<const POSITIONS: bool> JsonPrinter<POSITIONS> {
    fn position(&mut self, before: &str) {
        if let Some(loc) = self.loc.filter(|_| POSITIONS) {
            let (row, col) = (loc.line(), loc.column());
            self.out.push_str(&format!("{before}\"pos\": {{\"row\": {row}, \"col\": {col}}}"));
        }
    }

    fn close_item(&mut self) {
        self.position(", ");
        self.out.push('}');
    }

    fn open_item(&mut self, key: &str, value: &str) {
        let is_first = !std::mem::replace(&mut self.has_items, true);
        self.out.push_str(if is_first { "\n        {" } else { ",\n        {" });
        self.string(key, value);
    }

    fn open_instruction(&mut self, op: &str, dest: Option<(&str, Type)>) {
        self.open_item("\"op\": ", op);
        if let Some((name, ty)) = dest {
            self.string(", \"dest\": ", name);
            self.ty(", \"type\": ", ty);
        }
    }

    /// Appends a list after its `opening`, or nothing if it is empty.
    fn list<'a>(&mut self, opening: &str, names: impl IntoIterator<Item = &'a str>) {
        let mut names = names.into_iter();
        let Some(first) = names.next() else { return };
        self.string(opening, first);
        names.for_each(|name| self.string(", ", name));
        self.out.push(']');
    }

    fn string(&mut self, before: &str, text: &str) {
        self.out.push_str(before);
        push_string(&mut self.out, text);
    }

    fn ty(&mut self, before: &str, ty: Type) {
        self.out.push_str(before);
        push_type(&mut self.out, ty, "\"", "{\"ptr\": ", "}");
    }
}

fn push_string(out: &mut String, text: &str) {
    if text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        out.push_str(&serde_json::Value::from(text).to_string());
    } else {
        out.extend(["\"", text, "\""]);
    }
}
