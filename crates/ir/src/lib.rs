//! The three-address intermediate representation of optc: a [`Module`] of [`Function`]s, with its
//! builder, verifier, evaluator and native text. The `optc` crate exports and introduces it as
//! `optc::ir`.

mod assembly;
mod builder;
mod declarations;
mod edit;
mod entities;
mod eval;
mod function;
mod module;
mod names;
mod op;
mod op_table;
mod operand;
mod origin;
#[doc(hidden)]
pub mod print;
mod relation;
mod substitution;
mod target;
mod types;
mod unique_names;
mod verify;
mod weight;
mod write_error;

/// The dense maps that are keyed by this crate's ids.
pub use cranelift_entity as entity;

pub use builder::{BuildError, FunctionBuilder};
pub use declarations::{
    Data, Declarations, Effects, FuncDecl, Global, Linkage, Port, Shape, Signature,
};
pub use entities::{Block, DataId, FuncId, GlobalId, InputId, Inst, Name, Slot, TextId, Var};
pub use eval::{EvalError, Trap, evaluate, fold};
pub use function::{BlockData, Edge, Form, Function, VarData};
pub use module::{Dialect, Module};
pub use names::is_temporary_name;
pub use op::{Cell, Op};
pub use op_table::{OpInfo, Traits, TypeRule, Typing};
pub use operand::{Const, Float, Operand};
pub use origin::{Label, LabelRole, Loc};
pub use relation::Rel;
pub use substitution::Substitution;
pub use target::{Branches, GrowthLimit, OpSet, Target};
pub use types::Type;
pub use unique_names::{UniqueName, UniqueNames};
pub use verify::VerifyError;
pub use write_error::WriteError;
