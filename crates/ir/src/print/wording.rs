//! The keywords, brackets and blanks in which listings differ, although they mean the same.

/// The words that a listing may write in any case, as the native text spells them.
pub const KEYWORDS: [&str; 16] = [
    "if", "then", "else", "goto", "print", "read", "return", "halt", "nop", "assert", "param",
    "call", "iffalse", "false", "not", "minus",
];

/// A keyword as one listing spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    bytes: [u8; 8],
    len: u8,
}

impl Word {
    /// The word `text`, unless it has more than 8 bytes.
    pub fn new(text: &str) -> Option<Word> {
        let mut bytes = [0; 8];
        bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
        Some(Word { bytes, len: text.len() as u8 })
    }

    pub(super) fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).expect("the bytes came from a string")
    }
}

/// How a branch tests that a variable is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Falsity {
    /// `ifFalse t`.
    OneWord,
    /// `if False t`.
    TwoWords,
    /// `if !t`, or `if not t`.
    Negation,
}

/// The choices of a listing that concern neither its functions nor its memory. `None` and `false`
/// stand for the native text's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wording {
    /// The spelling of each of the [`KEYWORDS`].
    pub keywords: [Option<Word>; KEYWORDS.len()],
    /// What stands before and after a line's number, as in `(3)`.
    pub number_marks: Option<(&'static str, &'static str)>,
    /// The digits of a number that is padded with zeros.
    pub number_width: usize,
    /// Whether lines count without showing their numbers, wherever the jumps prove the first one.
    pub hidden_numbers: bool,
    /// Whether a jump is `goto (5)`.
    pub enclosed_targets: Option<bool>,
    /// Whether a label is `L1 :`.
    pub spaced_labels: Option<bool>,
    /// Whether an assignment has no blanks around its sign.
    pub tight_assignments: Option<bool>,
    /// The same for operators.
    pub tight_operators: Option<bool>,
    /// The same for relations.
    pub tight_relations: Option<bool>,
    /// Whether a condition is `if (a < b)`.
    pub enclosed_conditions: Option<bool>,
    /// Whether output is `print(x)`.
    pub enclosed_prints: Option<bool>,
    /// Whether a branch goes on with `else goto`.
    pub else_goto: Option<bool>,
    /// Whether the listing has `if t goto`.
    pub tests_truth: bool,
    /// How it tests for 0 without a relation, if it does.
    pub falsity: Option<Falsity>,
    /// Whether it also compares with 0, so that only the results of comparisons are tested bare.
    pub compares_with_zero: bool,
    /// The right side that reads an integer, as in `x := input()`.
    pub read_value: Option<Word>,
    /// The spellings of `false` and `true`.
    pub truths: Option<[&'static str; 2]>,
    /// Whether an integer is `#7`.
    pub marked_integers: Option<bool>,
}

impl Wording {
    /// The native text's.
    pub const NATIVE: Wording = Wording {
        keywords: [None; KEYWORDS.len()],
        number_marks: None,
        number_width: 0,
        hidden_numbers: false,
        enclosed_targets: None,
        spaced_labels: None,
        tight_assignments: None,
        tight_operators: None,
        tight_relations: None,
        enclosed_conditions: None,
        enclosed_prints: None,
        else_goto: None,
        tests_truth: false,
        falsity: None,
        compares_with_zero: false,
        read_value: None,
        truths: None,
        marked_integers: None,
    };

    /// Writes `halt` as the listing writes `return`, for one that stops by returning from its top level.
    pub fn spell_halt_as_return(&mut self) {
        let word = self.seen("return").and_then(Word::new);
        let halt = KEYWORDS.iter().zip(&mut self.keywords).find(|(keyword, _)| **keyword == "halt");
        halt.into_iter().for_each(|(_, spelling)| *spelling = word);
    }

    /// How the listing spelled `keyword`, if it did.
    pub(super) fn seen(&self, keyword: &str) -> Option<&str> {
        let index = KEYWORDS.iter().position(|&known| known == keyword)?;
        self.keywords[index].as_ref().map(Word::as_str)
    }
}
