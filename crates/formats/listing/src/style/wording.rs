//! The keywords, brackets and blanks in which listings differ, although they mean the same.

use optc_ir::Rel;
use optc_ir::print::KEYWORDS;

use super::expressions::Expressions;

/// No keyword or synonym of one is longer.
const MAX_WORD_BYTES: usize = 12;

/// A keyword as one listing spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    bytes: [u8; MAX_WORD_BYTES],
    len: u8,
}

impl Word {
    /// The word `text`, unless it is too long for a keyword.
    pub(crate) fn new(text: &str) -> Option<Word> {
        let mut bytes = [0; MAX_WORD_BYTES];
        bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
        Some(Word { bytes, len: text.len() as u8 })
    }

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).expect("the bytes came from a string")
    }
}

/// How a branch tests that a variable is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Falsity {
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
pub(crate) struct Wording {
    /// The spelling of each of the [`KEYWORDS`].
    pub(crate) keywords: [Option<Word>; KEYWORDS.len()],
    /// What stands before and after a line's number, as in `(3)`.
    pub(crate) number_marks: Option<(&'static str, &'static str)>,
    /// The digits of a number that is padded with zeros.
    pub(crate) number_width: usize,
    /// Whether lines count without showing their numbers, wherever the jumps prove the first one.
    pub(crate) hidden_numbers: bool,
    /// Whether a jump is `goto (5)`.
    pub(crate) enclosed_targets: Option<bool>,
    /// Whether a label is `L1 :`.
    pub(crate) spaced_labels: Option<bool>,
    /// Whether an assignment has no blanks around its sign.
    pub(crate) tight_assignments: Option<bool>,
    /// The same for operators.
    pub(crate) tight_operators: Option<bool>,
    /// The same for relations.
    pub(crate) tight_relations: Option<bool>,
    /// Whether a condition is `if (a < b)`.
    pub(crate) enclosed_conditions: Option<bool>,
    /// Whether output is `print(x)`.
    pub(crate) enclosed_prints: Option<bool>,
    /// Whether input is `read (x)`.
    pub(crate) enclosed_reads: Option<bool>,
    /// Whether a branch goes on with `else goto`.
    pub(crate) else_goto: Option<bool>,
    /// Whether the listing has `if t goto`.
    pub(crate) tests_truth: bool,
    /// How it tests for 0 without a relation, if it does.
    pub(crate) falsity: Option<Falsity>,
    /// Whether it also compares with 0, so that only the results of comparisons are tested bare.
    pub(crate) compares_with_zero: bool,
    /// Whether it has `if t == false goto`.
    pub(crate) compares_with_truth: bool,
    /// Whether it has `≤`, `≥` or `≠`, as printed notes do.
    pub(crate) has_printed_signs: bool,
    /// The right side that reads an integer, as in `x := input()`.
    pub(crate) read_value: Option<Word>,
    /// The routine that is called to read, as in `x = call input`.
    pub(crate) read_routine: Option<Word>,
    /// The routine that is called to print, as in `call print, 1`.
    pub(crate) print_routine: Option<Word>,
    /// The relations that branches test with `if`, and those with `ifFalse`, a bit for each.
    pub(crate) held_relations: u32,
    pub(crate) failed_relations: u32,
    /// The spellings of `false` and `true`.
    pub(crate) truths: Option<[&'static str; 2]>,
    /// Whether an integer is `#7`.
    pub(crate) marked_integers: Option<bool>,
    /// Its operators, and whether they nest.
    pub(crate) expressions: Expressions,
}

fn keyword_row(keyword: &str) -> usize {
    KEYWORDS.iter().position(|&known| known == keyword).expect("it is a keyword")
}

impl Wording {
    /// Writes `keyword` as `word` from now on.
    pub(crate) fn respell(&mut self, keyword: &str, word: &str) {
        self.keywords[keyword_row(keyword)] = Word::new(word);
    }

    /// Writes `halt` as `return`, for a listing that stops by returning from its top level.
    pub(crate) fn spell_halt_as_return(&mut self) {
        self.keywords[keyword_row("halt")] = self.keywords[keyword_row("return")];
    }

    /// The opposite of `rel`, if the listing would branch on `rel` by `ifFalse` and that.
    pub(crate) fn failing(&self, rel: Rel) -> Option<Rel> {
        let has = |set: u32, rel: Rel| set & 1 << rel as u32 != 0;
        let (held, failed) = (self.held_relations, self.failed_relations);
        rel.negated()
            .filter(|&it| (held == 0 && failed != 0) || (has(failed, it) && !has(held, rel)))
    }

    /// How the listing spelled `keyword`, if it did.
    pub(crate) fn seen(&self, keyword: &str) -> Option<&str> {
        let index = KEYWORDS.iter().position(|&known| known == keyword)?;
        self.keywords[index].as_ref().map(Word::as_str)
    }
}
