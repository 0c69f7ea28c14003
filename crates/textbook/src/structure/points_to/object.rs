//! What pointers point to, and where they are kept.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{Expr, Point, Variable};

/// Something that a pointer can point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Object {
    /// A variable, or all of an array.
    Variable(Variable),
    /// All the memory that one statement allocates, or gets from code outside the program.
    Allocation(Point),
    /// The data block with this address.
    Data(Expr),
}

/// Something that can hold a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Location {
    /// An object itself.
    Object(Object),
    /// A field of an object.
    Field(Object, Variable),
    /// A field of whatever is reached through pointers that point to no known object.
    UnknownField(Variable),
}

/// What may point to what.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PointsTo {
    /// The objects that each location may point to, if there are any.
    pub targets: BTreeMap<Location, BTreeSet<Object>>,
    /// The same for the value that each assignment assigns.
    pub assigned: BTreeMap<Point, BTreeSet<Object>>,
}
