//! A module as its author sees it: one point for each source statement, with whole expressions.
//!
//! The IR spells `x := (a + b) * c` as two instructions and a temporary, and reaches globals through
//! `get` and `set`. Lecture notes know none of that, so this view folds it all back.

mod build;
mod expr;
mod folding;
mod ids;
mod rows;
mod statement;
mod text;

use std::ops::Index;

use optc_graph::Graph;
use optc_ir::entity::PrimaryMap;
use optc_ir::{FuncId, GlobalId, Inst, Loc, Type, Var};

pub use expr::{Expr, ExprData, Exprs};
pub use ids::{Point, Proc, Variable};
pub use statement::{Call, Place, Statement};

/// Where the IR keeps a [`Variable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// In a variable of this procedure.
    Local(Proc, Var),
    /// In a slot of this procedure, because its address is taken.
    Slot(Proc, optc_ir::Slot),
    /// In a global, which every procedure sees.
    Global(GlobalId),
    /// Nowhere: the view made it up for this procedure, to spell what a jump or a halt passes on.
    View(Proc),
}

/// What is known of a [`Variable`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VariableData {
    /// Its name, unique among the locals of its procedure.
    pub name: String,
    /// Its type, or that of its elements.
    pub ty: Type,
    /// Where it lives.
    pub storage: Storage,
    /// Whether it is an array or a field, which assignments change only in part.
    pub is_array: bool,
    /// Whether it is a field, written `p.f`.
    pub is_field: bool,
    /// Whether `&` is ever applied to it, so that a store or a call may change it.
    pub is_address_taken: bool,
    /// Whether it has a value before the program assigns it: a global, or a top-level input.
    pub is_input: bool,
    /// Whether its last value is observable, by name or by the default rule.
    pub is_live_out: bool,
}

impl VariableData {
    fn new(name: String, ty: Type, storage: Storage) -> VariableData {
        VariableData {
            name,
            ty,
            storage,
            is_array: false,
            is_field: false,
            is_address_taken: false,
            is_input: false,
            is_live_out: false,
        }
    }

    /// The procedure that it is local to.
    pub fn owner(&self) -> Option<Proc> {
        match self.storage {
            Storage::Local(owner, _) | Storage::Slot(owner, _) | Storage::View(owner) => {
                Some(owner)
            }
            Storage::Global(_) => None,
        }
    }
}

/// What is known of a [`Point`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointData {
    /// Its procedure.
    pub proc: Proc,
    /// Its number or label. A point without one has no row in a table: it is a start, an end or a
    /// [`Statement::Resume`] that the source does not show.
    pub label: Option<String>,
    /// Its text.
    pub text: String,
    /// Its place in the source.
    pub loc: Option<Loc>,
    /// The first of the instructions that it stands for.
    pub inst: Option<Inst>,
    /// What it does.
    pub statement: Statement,
}

/// What is known of a [`Proc`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProcData {
    /// Its name; `main` for top-level code.
    pub name: String,
    /// The function that it is.
    pub func: FuncId,
    /// The variables that receive the arguments.
    pub params: Vec<Variable>,
    /// All its own variables, the parameters among them.
    pub locals: Vec<Variable>,
    /// Its [`Statement::Start`].
    pub start: Point,
    /// Its [`Statement::End`].
    pub end: Point,
    /// Its points in source order, which are numbered consecutively from `start` to `end`.
    pub points: Vec<Point>,
}

/// The source-level view of a module. Index it by a [`Point`], [`Proc`] or [`Variable`].
#[derive(Clone, Debug)]
pub struct Program {
    points: PrimaryMap<Point, PointData>,
    procs: PrimaryMap<Proc, ProcData>,
    variables: PrimaryMap<Variable, VariableData>,
    globals: Vec<Variable>,
    exprs: Exprs,
    flow: Graph<Point>,
    main: Option<Proc>,
    live_out_is_named: bool,
    spelling: text::Spelling,
}

impl Program {
    /// Every point, procedure by procedure.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = Point> + ExactSizeIterator + use<> {
        self.points.keys()
    }

    /// Every procedure, in source order.
    pub fn procs(&self) -> impl DoubleEndedIterator<Item = Proc> + ExactSizeIterator + use<> {
        self.procs.keys()
    }

    /// Every variable.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> + use<> {
        self.variables.keys()
    }

    /// The procedures whose address is taken, which a call through a value may reach.
    pub fn address_taken_procs(&self) -> Vec<Proc> {
        let address = |proc: Proc| ExprData::Const(optc_ir::Const::Func(self[proc].func));
        self.procs().filter(|&proc| self.exprs.contains(&address(proc))).collect()
    }

    /// The variables that every procedure sees.
    pub fn globals(&self) -> &[Variable] {
        &self.globals
    }

    /// The globals, and then the locals of `proc`.
    pub fn scope(&self, proc: Proc) -> impl Iterator<Item = Variable> + Clone + '_ {
        self.globals.iter().chain(&self[proc].locals).copied()
    }

    /// The expressions.
    pub fn exprs(&self) -> &Exprs {
        &self.exprs
    }

    /// The flow within each procedure; no edge joins two. A test's first edge is for true. A call
    /// leads to its resumption, and a return, or a halt of the main procedure, to the end.
    pub fn flow(&self) -> &Graph<Point> {
        &self.flow
    }

    /// The procedure where a run starts.
    pub fn main(&self) -> Option<Proc> {
        self.main
    }

    /// Whether the user named the live-out variables, rather than leaving them to the default.
    pub fn live_out_is_named(&self) -> bool {
        self.live_out_is_named
    }

    /// This program, as if the user had named its default live-out variables.
    pub(crate) fn naming_its_live_out(&self) -> Program {
        Program { live_out_is_named: true, ..self.clone() }
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $data:ty;)*) => {$(
        impl Index<$id> for Program {
            type Output = $data;

            #[inline]
            fn index(&self, id: $id) -> &$data {
                &self.$field[id]
            }
        }
    )*};
}

index_by! {
    Point => points: PointData;
    Proc => procs: ProcData;
    Variable => variables: VariableData;
}
