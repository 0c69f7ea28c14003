//! Reads Bril's JSON.
//!
//! Each function, instruction and type is first taken as a raw slice of the source. That gives it
//! a place for errors, and keeps nesting off the stack. Unknown keys are ignored, as Bril asks;
//! so are source positions, since errors point into the file that was read.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use optc_ir::Type;
use serde::Deserialize;
use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;
use smallvec::SmallVec;

use crate::opcode::unsupported;
use crate::syntax::{Fault, Instr, Literal, Outline, Parser, Sink, Span, TOO_DEEP, named_type};

#[derive(Deserialize)]
#[serde(expecting = "a Bril program: an object with `functions`")]
struct Program<'a> {
    #[serde(borrow)]
    functions: Vec<Function<'a>>,
    #[serde(default)]
    imports: Vec<&'a RawValue>,
    #[serde(default)]
    structs: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a function: an object with `name` and `instrs`")]
struct Function<'a> {
    name: &'a RawValue,
    #[serde(borrow, default)]
    args: Vec<Param<'a>>,
    #[serde(rename = "type")]
    ty: Option<&'a RawValue>,
    instrs: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a parameter: an object with `name` and `type`")]
struct Param<'a> {
    #[serde(borrow)]
    name: Text<'a>,
    #[serde(rename = "type")]
    ty: &'a RawValue,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an instruction or a label: an object with `op` or `label`")]
struct Item<'a> {
    #[serde(borrow)]
    label: Option<Text<'a>>,
    op: Option<Text<'a>>,
    dest: Option<Text<'a>>,
    #[serde(rename = "type")]
    ty: Option<&'a RawValue>,
    args: Texts<'a>,
    funcs: Texts<'a>,
    labels: Texts<'a>,
    value: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a type: a name, or an object with `ptr`")]
struct Pointer<'a> {
    #[serde(borrow)]
    ptr: &'a RawValue,
}

/// A string, which is copied only if it has escapes.
#[derive(Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// A list of strings, which allocates only if it is long.
#[derive(Default)]
struct Texts<'a>(SmallVec<[Cow<'a, str>; 2]>);

impl Texts<'_> {
    fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|text| &**text)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Texts<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Texts<'a>, D::Error> {
        struct List<'a>(PhantomData<&'a str>);

        impl<'de: 'a, 'a> Visitor<'de> for List<'a> {
            type Value = Texts<'a>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of names")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Texts<'a>, A::Error> {
                let mut texts = Texts::default();
                while let Some(Text(text)) = list.next_element()? {
                    texts.0.push(text);
                }
                Ok(texts)
            }
        }

        deserializer.deserialize_seq(List(PhantomData))
    }
}

pub(crate) struct JsonParser<'a>(pub(crate) &'a str);

impl<'a> Parser<'a> for JsonParser<'a> {
    type Body = Vec<&'a RawValue>;

    fn outline(&self, functions: &mut Vec<Outline<'a, Self::Body>>) -> Result<(), Fault> {
        let program: Program = self.parse(self.0)?;
        if let Some(import) = program.imports.first() {
            return Err(self.fault(import.get(), unsupported("imports", "import")));
        }
        if let Some(definition) = program.structs.first() {
            return Err(self.fault(definition.get(), unsupported("structs", "struct")));
        }
        for function in program.functions {
            let params = function.args.into_iter().map(|arg| Ok((arg.name.0, self.ty(arg.ty)?)));
            functions.push(Outline {
                name: self.parse::<Text>(function.name.get())?.0,
                span: self.span(function.name.get()),
                params: params.collect::<Result<_, Fault>>()?,
                result: function.ty.map(|ty| self.ty(ty)).transpose()?,
                body: function.instrs,
            });
        }
        Ok(())
    }

    fn size(&self, body: &Self::Body) -> usize {
        body.len()
    }

    fn body(&self, body: &Self::Body, sink: &mut impl Sink) -> Result<(), Fault> {
        for raw in body.iter().map(|raw| raw.get()) {
            let item: Item = self.parse(raw)?;
            match (&item.label, &item.op) {
                (Some(Text(label)), None) => sink.label(label, self.span(raw)),
                (None, Some(Text(op))) => sink.instr(&Instr {
                    span: self.span(raw),
                    dest: item.dest.as_ref().map(|dest| &*dest.0),
                    ty: item.ty.map(|ty| self.ty(ty)).transpose()?,
                    op,
                    args: item.args.iter().collect(),
                    funcs: item.funcs.iter().collect(),
                    labels: item.labels.iter().collect(),
                    value: item.value.map(|value| self.literal(value.get())).transpose()?,
                }),
                _ => return Err(self.fault(raw, "expected exactly one of `op` and `label`")),
            }
        }
        Ok(())
    }
}

impl<'a> JsonParser<'a> {
    fn ty(&self, raw: &'a RawValue) -> Result<Type, Fault> {
        let (mut inner, mut depth) = (raw.get(), 0);
        // Each level is scanned again for each one around it, so refuse before starting.
        if inner.bytes().filter(|&byte| byte == b'{').count() > usize::from(u8::MAX) {
            return Err(self.fault(inner, TOO_DEEP));
        }
        while inner.starts_with('{') {
            inner = self.parse::<Pointer>(inner)?.ptr.get();
            depth += 1;
        }
        let Text(name) = self.parse(inner)?;
        named_type(&name, depth).map_err(|why| self.fault(inner, why))
    }

    fn literal(&self, raw: &'a str) -> Result<Literal<'a>, Fault> {
        if !raw.starts_with('"') {
            return Ok(Literal::Word(raw));
        }
        let Text(text) = self.parse(raw)?;
        let character = text.parse().map(Literal::Char);
        character.map_err(|_| self.fault(raw, "expected a string of exactly one character"))
    }

    /// Parses `part`, a slice of the source.
    fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T, Fault> {
        serde_json::from_str(part).map_err(|error| {
            let lines_before = part.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines_before.map(str::len).sum::<usize>() + error.column();
            let at = self.span(part).start + offset.min(part.trim_end().len()).saturating_sub(1);
            // The message ends with a place that is relative to `part`.
            let message = error.to_string();
            let what = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
            let kind = if error.is_data() { "" } else { "invalid JSON: " };
            Fault::new(at..at + 1, format!("{kind}{what}"))
        })
    }

    fn fault(&self, part: &str, message: impl Into<String>) -> Fault {
        Fault::new(self.span(part), message)
    }

    /// Where `part`, a slice of the source, lies.
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.0.as_ptr().addr();
        start..start + part.len()
    }
}
