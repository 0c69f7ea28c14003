//! The names that a reader takes for values, unless the program assigns variables of those names.

/// What such a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueWord {
    /// The next integer of the input, if the name is a whole right side.
    Read,
    /// `True` or `FALSE`.
    Truth(bool),
    /// The address 0.
    Null,
}

const WORDS: [(&str, ValueWord); 7] = [
    ("read", ValueWord::Read),
    ("input", ValueWord::Read),
    ("scan", ValueWord::Read),
    ("true", ValueWord::Truth(true)),
    ("false", ValueWord::Truth(false)),
    ("null", ValueWord::Null),
    ("nil", ValueWord::Null),
];

impl ValueWord {
    /// What `name` stands for, in any case.
    #[inline]
    pub fn of(name: &str) -> Option<ValueWord> {
        WORDS.iter().find(|row| row.0.eq_ignore_ascii_case(name)).map(|row| row.1)
    }

    /// Whether `name()` reads an integer, unless there is such a function.
    pub fn is_read_call(name: &str) -> bool {
        name.eq_ignore_ascii_case("read") || name.eq_ignore_ascii_case("input")
    }
}
