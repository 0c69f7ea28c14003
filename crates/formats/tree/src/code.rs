//! Trees flattened into the order of their evaluation, as code for a stack machine.
//!
//! Both the text and the Rust values become this, so one lowering serves both, and nothing has to
//! recurse however deep a tree is.

use optc_ir::{Loc, Rel};

use crate::{BinOp, Data, Expr, Stmt, Unit};

/// A node, whose operands are the values that the operations before it left on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StackOp<'a> {
    Const(i64),
    Temp(&'a str),
    Name(&'a str),
    Load,
    Binary(BinOp),
    /// The target lies below the arguments.
    Call {
        args: usize,
        kind: CallKind,
    },
    SetTemp(&'a str),
    Store,
    Discard,
    Jump,
    CJump(&'a str, Option<&'a str>),
    /// Appel's CJUMP, which compares two operands.
    Branch(Rel, &'a str, Option<&'a str>),
    Label(&'a str),
    Return(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallKind {
    /// A CALL, which leaves its first result on the stack.
    Expression,
    /// A CALL_STMT, with its count of results if it has one.
    Statement(Option<usize>),
}

#[derive(Debug)]
pub(crate) struct FuncCode<'a> {
    pub(crate) name: &'a str,
    pub(crate) loc: Option<Loc>,
    /// Whether these are statements outside any unit.
    pub(crate) is_fragment: bool,
    pub(crate) stack_ops: Vec<(StackOp<'a>, Option<Loc>)>,
}

#[derive(Debug, Default)]
pub(crate) struct UnitCode<'a> {
    pub(crate) name: &'a str,
    pub(crate) ctors: Vec<(&'a str, Option<Loc>)>,
    pub(crate) data: Vec<Data>,
    pub(crate) funcs: Vec<FuncCode<'a>>,
}

impl<'a> UnitCode<'a> {
    pub(crate) fn of(unit: &'a Unit) -> Result<UnitCode<'a>, String> {
        let func = |func: &'a super::Func| match flatten(&func.body) {
            Some(stack_ops) => {
                Ok(FuncCode { name: &func.name, loc: None, is_fragment: false, stack_ops })
            }
            None => Err(format!("in `{}`, a MOVE writes to neither a TEMP nor a MEM", func.name)),
        };
        Ok(UnitCode {
            name: &unit.name,
            ctors: unit.ctors.iter().map(|name| (name.as_str(), None)).collect(),
            data: unit.data.clone(),
            funcs: unit.funcs.iter().map(func).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn stack_ops(
        &self,
    ) -> impl Iterator<Item = (StackOp<'a>, Option<Loc>)> + Clone + '_ {
        self.funcs.iter().flat_map(|func| func.stack_ops.iter().copied())
    }
}

enum Task<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Move(&'a Expr, &'a Expr),
    Emit(StackOp<'a>),
}

pub(crate) fn flatten(body: &Stmt) -> Option<Vec<(StackOp<'_>, Option<Loc>)>> {
    let (mut stack_ops, mut tasks) = (Vec::new(), vec![Task::Stmt(body)]);
    while let Some(task) = tasks.pop() {
        let first_new = tasks.len();
        match task {
            Task::Emit(stack_op) => stack_ops.push((stack_op, None)),
            Task::Stmt(stmt) => expand_stmt(stmt, &mut tasks),
            Task::Expr(expr) => expand_expr(expr, &mut tasks),
            Task::Move(Expr::Temp(name), source) => {
                node([source], StackOp::SetTemp(name), &mut tasks)
            }
            Task::Move(Expr::Mem(at), source) => node([&**at, source], StackOp::Store, &mut tasks),
            Task::Move(Expr::ESeq(first, place), source) => {
                tasks.extend([Task::Stmt(first), Task::Move(place, source)]);
            }
            Task::Move(..) => return None,
        }
        tasks[first_new..].reverse();
    }
    Some(stack_ops)
}

fn node<'a>(
    operands: impl IntoIterator<Item = &'a Expr>,
    stack_op: StackOp<'a>,
    tasks: &mut Vec<Task<'a>>,
) {
    tasks.extend(operands.into_iter().map(Task::Expr).chain([Task::Emit(stack_op)]));
}

fn call<'a>(target: &'a Expr, args: &'a [Expr], kind: CallKind, tasks: &mut Vec<Task<'a>>) {
    node([target].into_iter().chain(args), StackOp::Call { args: args.len(), kind }, tasks);
}

fn expand_stmt<'a>(stmt: &'a Stmt, tasks: &mut Vec<Task<'a>>) {
    match stmt {
        Stmt::Move(place, source) => tasks.push(Task::Move(place, source)),
        Stmt::Exp(expr) => node([expr], StackOp::Discard, tasks),
        Stmt::Seq(children) => tasks.extend(children.iter().map(Task::Stmt)),
        Stmt::Jump(target) => node([target], StackOp::Jump, tasks),
        Stmt::CJump(test, yes, no) => node([test], StackOp::CJump(yes, no.as_deref()), tasks),
        Stmt::Label(name) => node([], StackOp::Label(name), tasks),
        Stmt::Return(results) => node(results, StackOp::Return(results.len()), tasks),
        Stmt::CallStmt(count, target, args) => {
            call(target, args, CallKind::Statement(Some(*count)), tasks);
        }
    }
}

fn expand_expr<'a>(expr: &'a Expr, tasks: &mut Vec<Task<'a>>) {
    match expr {
        Expr::Const(value) => node([], StackOp::Const(*value), tasks),
        Expr::Temp(name) => node([], StackOp::Temp(name), tasks),
        Expr::Name(name) => node([], StackOp::Name(name), tasks),
        Expr::Mem(address) => node([&**address], StackOp::Load, tasks),
        Expr::Call(target, args) => call(target, args, CallKind::Expression, tasks),
        Expr::ESeq(first, value) => tasks.extend([Task::Stmt(first), Task::Expr(value)]),
        Expr::Binary(op, left, right) => node([&**left, &**right], StackOp::Binary(*op), tasks),
    }
}
