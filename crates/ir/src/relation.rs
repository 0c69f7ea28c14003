//! The relations that comparisons, branches and assertions test.

/// A relation between two values of one type.
///
/// Floats have relations of their own, because NaN breaks the laws that the others obey: `x == x`
/// may be false, and the opposite of `<` is not `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rel {
    /// Equal integers, characters or truth values.
    Eq,
    /// Different integers, characters or truth values.
    Ne,
    /// `<` on signed integers or characters.
    Lt,
    /// `<=` on signed integers or characters.
    Le,
    /// `>` on signed integers or characters.
    Gt,
    /// `>=` on signed integers or characters.
    Ge,
    /// `<` on unsigned integers.
    ULt,
    /// `<=` on unsigned integers.
    ULe,
    /// `>` on unsigned integers.
    UGt,
    /// `>=` on unsigned integers.
    UGe,
    /// `==` on floats: false for a NaN, true for `0.0` and `-0.0`.
    FEq,
    /// `!=` on floats: true for a NaN.
    FNe,
    /// `<` on floats.
    FLt,
    /// `<=` on floats.
    FLe,
    /// `>` on floats.
    FGt,
    /// `>=` on floats.
    FGe,
}

use Rel::*;

impl Rel {
    /// Every relation.
    pub const ALL: [Rel; 16] =
        [Eq, Ne, Lt, Le, Gt, Ge, ULt, ULe, UGt, UGe, FEq, FNe, FLt, FLe, FGt, FGe];

    /// The relation that holds of `(b, a)` exactly when this one holds of `(a, b)`.
    pub fn swapped(self) -> Rel {
        self.partner(&[(Lt, Gt), (Le, Ge), (ULt, UGt), (ULe, UGe), (FLt, FGt), (FLe, FGe)])
            .unwrap_or(self)
    }

    /// The relation that holds exactly when this one does not. The orders on floats have none.
    pub fn negated(self) -> Option<Rel> {
        self.partner(&[(Eq, Ne), (Lt, Ge), (Le, Gt), (ULt, UGe), (ULe, UGt), (FEq, FNe)])
    }

    /// Whether this relation compares floats.
    pub fn is_float(self) -> bool {
        matches!(self, FEq | FNe | FLt | FLe | FGt | FGe)
    }

    /// Whether this relation reads integers as unsigned.
    pub fn is_unsigned(self) -> bool {
        matches!(self, ULt | ULe | UGt | UGe)
    }

    fn partner(self, pairs: &[(Rel, Rel)]) -> Option<Rel> {
        pairs.iter().find_map(|&(a, b)| (self == a).then_some(b).or((self == b).then_some(a)))
    }
}
