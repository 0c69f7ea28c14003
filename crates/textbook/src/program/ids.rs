//! The ids of the parts of a program.

use optc_ir::entity::entity_impl;

/// A statement, a test, or the start or end of a procedure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(u32);
entity_impl!(Point, "point");

/// A function, a procedure, or the top-level code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Proc(u32);
entity_impl!(Proc, "proc");

/// A variable or array that the source names. Locals of different procedures are different.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "variable");
