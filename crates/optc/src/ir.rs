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
//! use optc::ir::{FunctionBuilder, Module, Op, Rel, Type};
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
//! # Ok::<(), optc::ir::BuildError>(())
//! ```

pub use optc_ir::{
    Block, BlockData, Branches, BuildError, Cell, Const, Data, DataId, Declarations, Dialect, Edge,
    Effects, EvalError, Float, Form, FuncDecl, FuncId, Function, FunctionBuilder, Global, GlobalId,
    GrowthLimit, InputId, Inst, Label, LabelRole, Linkage, Loc, Module, Name, Op, OpInfo, OpSet,
    Operand, Port, Rel, Shape, Signature, Slot, Substitution, Target, TextId, Traits, Trap, Type,
    TypeRule, Typing, Var, VarData, VerifyError, entity, evaluate, fold, is_temporary_name,
};
#[doc(hidden)]
pub use optc_source::advice_on_name;
