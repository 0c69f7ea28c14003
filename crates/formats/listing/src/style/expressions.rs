//! How a listing writes its expressions.

use crate::operators::{Binding, FAMILIES, INFIX, MEMORY};

/// Where an operator stands. A listing may set blanks in each place differently: `2*x + a[i-1]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    Product,
    Other,
    Subscript,
}

/// How an integer is made a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// `inttofloat(x)`
    Function(&'static str),
    /// `(float) x`
    Cast(&'static str),
}

/// The choices of a listing that concern expressions. The default is the native text's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expressions {
    /// Whether an operand may itself be an operation.
    pub(crate) are_nested: bool,
    /// Whether memory is `[e]`.
    pub(crate) has_brackets: bool,
    /// Whether that is `*e`, since the listing has pointers.
    pub(crate) brackets_are_pointers: bool,
    /// Whether the address of an array is `addr(A)`.
    pub(crate) has_addr: bool,
    /// How an integer is made a float, if not by `int2float`.
    pub(crate) conversion: Option<Conversion>,
    /// Whether a connective has a side that is no comparison, as in `p && q`.
    pub(crate) connects_numbers: bool,
    /// The first spelling of each of the [`INFIX`] operators.
    spellings: [Option<&'static str>; INFIX.len()],
    /// The family of the first relation that is a word.
    relations: Option<u8>,
    /// The same for connectives.
    connectives: Option<u8>,
    /// Whether the first operator of each [`Spacing`] has no blanks.
    tight: [Option<bool>; 3],
}

impl Spacing {
    pub(crate) fn of(binding: Binding, is_in_subscript: bool) -> Spacing {
        match binding {
            _ if is_in_subscript => Spacing::Subscript,
            Binding::Product => Spacing::Product,
            _ => Spacing::Other,
        }
    }
}

impl Expressions {
    /// Notes a spelling of the operator in this row of [`INFIX`].
    pub(crate) fn note(&mut self, row: usize, spelling: &'static str) {
        if self.spellings[row].is_some() {
            return;
        }
        self.spellings[row] = Some(spelling);
        let habit = match INFIX[row].binding {
            Binding::Relation => &mut self.relations,
            Binding::And | Binding::Or => &mut self.connectives,
            _ => return,
        };
        let mut words = (0..).zip(INFIX[row].synonyms).take(FAMILIES);
        let family = words.find(|(_, word)| spelling.starts_with(&word[..1]));
        *habit = habit.or(family.map(|(family, _)| family));
    }

    pub(crate) fn note_spacing(&mut self, spacing: Spacing, is_tight: bool) {
        self.tight[spacing as usize].get_or_insert(is_tight);
    }

    pub(crate) fn is_tight(&self, spacing: Spacing) -> Option<bool> {
        self.tight[spacing as usize]
    }

    /// How the listing spells the operator whose native spelling is `sign`, if it shows that. A
    /// listing with `LT` would write `GE` too.
    pub(crate) fn spelling(&self, sign: &str) -> Option<&'static str> {
        let row = INFIX.iter().position(|infix| infix.sign == sign)?;
        let kin = || match INFIX[row].binding {
            Binding::Relation => INFIX[row].synonyms.get(usize::from(self.relations?)),
            Binding::And | Binding::Or => INFIX[row].synonyms.get(usize::from(self.connectives?)),
            _ => None,
        };
        self.spellings[row].or_else(|| kin().copied())
    }

    /// What those who quote a statement write for `token`: an operator, `int2float`, the `!= 0` on a
    /// side of a connective, `[]` for what brackets stand for, or `()` if conditions may be nested.
    pub(crate) fn quoted(&self, token: &str) -> Option<&'static str> {
        match (token, self.conversion) {
            ("()", _) => self.are_rich().then_some("()"),
            ("&&", _) if self.has_connectives() => self.spelling(token).or(Some("&&")),
            ("!= 0", _) => self.connects_numbers.then_some(""),
            ("[]", _) if self.has_brackets => {
                Some(if self.brackets_are_pointers { "*" } else { MEMORY })
            }
            ("int2float", Some(Conversion::Function(name) | Conversion::Cast(name))) => Some(name),
            _ => self.spelling(token),
        }
    }

    /// Whether the listing has `&&` or `||`, in any spelling.
    pub(crate) fn has_connectives(&self) -> bool {
        self.spelling("&&").or(self.spelling("||")).is_some()
    }

    /// Whether it has more than three-address code with other words for the operators.
    pub(crate) fn are_rich(&self) -> bool {
        self.are_nested
            || self.has_brackets
            || self.has_addr
            || self.conversion.is_some()
            || self.has_connectives()
    }
}
