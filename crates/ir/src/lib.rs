//! The three-address intermediate representation of optc.
//!
//! A [`Module`] holds [`Declarations`] and the body of each [`Function`]. A function is a graph
//! of basic blocks of flat instructions: an [`Op`], its [`Operand`]s and the [`Var`]iables that
//! receive its results. Variables are mutable and private to one call. Whatever other code could
//! reach (globals, variables whose address is taken, the heap) is read and written by explicit
//! instructions, so an instruction changes no variable but its results.
//!
//! SSA is a [`Form`] of the same IR, in which each variable is assigned once and values meet in
//! block parameters.
//!
//! ```
//! use optc_ir::{FunctionBuilder, Module, Op, Rel, Type};
//!
//! let mut b = FunctionBuilder::new();
//! let n = b.param("n", Type::INT);
//! let top = b.block("top");
//! b.start(top);
//! b.assign(n, Op::Sub, &[n.into(), 1.into()]);
//! b.branch_or_continue(Rel::Gt, n, 0, top);
//! b.ret(&[n.into()]);
//! let mut module = Module::new();
//! module.add_function("count_down", &[Type::INT], b)?;
//! assert!(module.to_string().contains("if n > 0 goto top"));
//! # Ok::<(), optc_ir::BuildError>(())
//! ```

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
mod verify;
mod weight;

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
pub use names::{advice_on_name, is_temporary_name};
pub use op::{Cell, Op};
pub use op_table::{OpInfo, Traits, TypeRule, Typing};
pub use operand::{Const, Float, Operand};
pub use origin::{Label, LabelRole, Loc};
pub use relation::Rel;
pub use substitution::Substitution;
pub use target::{Branches, OpSet, Target};
pub use types::Type;
pub use verify::VerifyError;
