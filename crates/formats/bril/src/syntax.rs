//! Bril as its text and its JSON both see it: names, and no meaning yet.

use std::borrow::Cow;
use std::ops::Range;

use optc_ir::Type;
use smallvec::SmallVec;

use crate::opcode::unsupported;

/// The function where a run starts.
pub(crate) const MAIN: &str = "main";

/// A range of bytes of the source.
pub(crate) type Span = Range<usize>;

/// A mistake in the source. Only the one that gets reported is given a line and a column.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) span: Span,
    pub(crate) message: String,
}

impl Fault {
    #[cold]
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Fault {
        Fault { span, message: message.into() }
    }

    /// Whichever of the two comes first in the source; at a tie, `other`.
    pub(crate) fn or_earlier(self, other: Option<Fault>) -> Fault {
        other.filter(|other| other.span.start <= self.span.start).unwrap_or(self)
    }
}

/// A function whose header has been read, and whose body has only been found.
#[derive(Debug)]
pub(crate) struct Outline<'a, Body> {
    pub(crate) name: Cow<'a, str>,
    pub(crate) span: Span,
    pub(crate) params: Vec<(Cow<'a, str>, Type)>,
    pub(crate) result: Option<Type>,
    pub(crate) body: Body,
}

/// The value of a `const`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Literal<'a> {
    /// A number or a truth value, which the destination's type gives its meaning.
    Word(&'a str),
    Char(char),
}

/// An instruction, with its names stripped of `@` and `.`.
#[derive(Debug, Default)]
pub(crate) struct Instr<'a> {
    pub(crate) span: Span,
    pub(crate) dest: Option<&'a str>,
    pub(crate) ty: Option<Type>,
    pub(crate) op: &'a str,
    pub(crate) args: SmallVec<[&'a str; 4]>,
    pub(crate) funcs: SmallVec<[&'a str; 1]>,
    pub(crate) labels: SmallVec<[&'a str; 2]>,
    pub(crate) value: Option<Literal<'a>>,
}

/// Receives the body of a function, in order.
pub(crate) trait Sink {
    fn label(&mut self, name: &str, span: Span);
    fn instr(&mut self, instr: &Instr<'_>);
}

/// Discards the body, which leaves only its syntax checked.
impl Sink for () {
    fn label(&mut self, _: &str, _: Span) {}
    fn instr(&mut self, _: &Instr<'_>) {}
}

/// A reader that works in two steps, so that bodies can be read in parallel and calls be checked
/// against functions that come later.
pub(crate) trait Parser<'a>: Sync {
    /// Where a function's instructions are.
    type Body: Sync;

    /// Appends the functions, up to the first fault.
    fn outline(&self, functions: &mut Vec<Outline<'a, Self::Body>>) -> Result<(), Fault>;

    /// About how many instructions and labels `body` has.
    fn size(&self, body: &Self::Body) -> usize;

    /// Feeds `body` to `sink`, up to the first fault.
    fn body(&self, body: &Self::Body, sink: &mut impl Sink) -> Result<(), Fault>;
}

/// The type that is `depth` pointers away from the one called `name`.
#[inline]
pub(crate) fn named_type(name: &str, depth: usize) -> Result<Type, String> {
    let scalar = match name {
        "int" => Type::INT,
        "bool" => Type::BOOL,
        "float" => Type::FLOAT,
        "char" => Type::CHAR,
        "any" => return Err(unsupported(name, "dynamic")),
        _ => {
            return Err(format!(
                "unknown type `{name}`: expected int, bool, float, char or ptr<...>"
            ));
        }
    };
    (0..depth).try_fold(scalar, |ty, _| ty.pointer()).ok_or_else(|| TOO_DEEP.to_owned())
}

pub(crate) const TOO_DEEP: &str = "this type is nested too deeply: expected at most 255 pointers";

/// The letter that follows `\` in a character literal, and the character that it stands for.
pub(crate) const ESCAPES: [(char, char); 8] = [
    ('0', '\0'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0B'),
    ('f', '\x0C'),
    ('r', '\r'),
];

/// Whether a name in Bril's text may start with `c`.
#[inline]
pub(crate) const fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, '_' | '%')
}

/// Whether a name in Bril's text may go on with `c`.
#[inline]
pub(crate) const fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || c == '.'
}
