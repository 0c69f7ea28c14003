//! Source expressions. Equal ones are stored once, so they compare by id.

use std::ops::Index;

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::{PrimaryMap, entity_impl};
use optc_ir::{Const, Op};
use smallvec::SmallVec;

use super::ids::Variable;

/// An expression. Its operands have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);
entity_impl!(Expr, "expr");

/// The top node of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExprData {
    /// A literal.
    Const(Const),
    /// The value of a variable.
    Variable(Variable),
    /// An operator of the IR on its operands. Loads, allocations and `read` are among these;
    /// [`Op::info`] tells which operators depend on their operands alone.
    Apply(Op, SmallVec<[Expr; 2]>),
    /// `a && b` if the flag is false and `a || b` if it is true: `b` is evaluated only when `a`
    /// differs from the flag.
    ShortCircuit(bool, [Expr; 2]),
    /// `&x`.
    AddressOf(Variable),
    /// `a[i]`, or `i.a` where `a` is a field.
    Element(Variable, Expr),
}

impl ExprData {
    /// The expressions directly within this one.
    pub fn operands(&self) -> &[Expr] {
        match self {
            ExprData::Apply(_, operands) => operands,
            ExprData::ShortCircuit(_, operands) => operands,
            ExprData::Element(_, index) => std::slice::from_ref(index),
            ExprData::Const(_) | ExprData::Variable(_) | ExprData::AddressOf(_) => &[],
        }
    }

    /// The variable or array that this node itself reads.
    pub fn read_variable(&self) -> Option<Variable> {
        match *self {
            ExprData::Variable(variable) | ExprData::Element(variable, _) => Some(variable),
            _ => None,
        }
    }
}

/// The expressions of a program. Index it by an [`Expr`].
#[derive(Clone, Debug, Default)]
pub struct Exprs {
    nodes: PrimaryMap<Expr, ExprData>,
    ids: HashMap<ExprData, Expr>,
}

impl Exprs {
    pub(crate) fn intern(&mut self, data: ExprData) -> Expr {
        *self.ids.entry(data).or_insert_with_key(|data| self.nodes.push(data.clone()))
    }

    pub(super) fn contains(&self, data: &ExprData) -> bool {
        self.ids.contains_key(data)
    }

    /// Every expression, operands first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Expr> + use<> {
        self.nodes.keys()
    }

    /// `roots` and everything within them, each once and operands first, so that a loop over the
    /// list can evaluate them without recursion.
    pub fn within(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) {
                found.push(expr);
                pending.extend(self[expr].operands());
            }
        }
        found.sort_unstable();
        found
    }
}

impl Index<Expr> for Exprs {
    type Output = ExprData;

    #[inline]
    fn index(&self, expr: Expr) -> &ExprData {
        &self.nodes[expr]
    }
}
