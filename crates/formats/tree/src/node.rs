//! The nodes of tree IR as Rust values. Every value is a 64-bit integer.

use std::mem;

/// A compilation unit: `(COMPUNIT name ...)`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    /// The unit's name.
    pub name: String,
    /// The functions that run before the entry point, in order.
    pub ctors: Vec<String>,
    /// The blocks of static memory.
    pub data: Vec<Data>,
    /// The functions.
    pub funcs: Vec<Func>,
}

/// A writable block of static memory: `(DATA name (words))`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data {
    /// The name that gives its address.
    pub name: String,
    /// What it holds at the start.
    pub words: Vec<i64>,
}

/// A function: `(FUNC name body)`.
///
/// Dropping one takes constant stack space however deep its body is. Cloning, comparing and
/// debug-printing recurse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Func {
    /// The function's name, which from 2021 also says how many results it has.
    pub name: String,
    /// What it does.
    pub body: Stmt,
}

/// A node that is run for its effect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stmt {
    /// `Move(place, source)`: writes a `Temp` or a `Mem`, whose address is evaluated first.
    Move(Expr, Expr),
    /// Evaluates an expression and discards its value.
    Exp(Expr),
    /// Runs statements in order.
    Seq(Vec<Stmt>),
    /// Goes to a label, named or computed.
    Jump(Expr),
    /// `CJump(condition, if_one, if_zero)`: without a second label, 0 falls through.
    CJump(Expr, String, Option<String>),
    /// A place to jump to.
    Label(String),
    /// Leaves the function with these results.
    Return(Vec<Expr>),
    /// `CallStmt(result_count, target, arguments)`: leaves its results in the result temporaries.
    CallStmt(usize, Expr, Vec<Expr>),
}

/// A node that has a value. Operands are evaluated left to right.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expr {
    /// An integer.
    Const(i64),
    /// A variable of the current call.
    Temp(String),
    /// The word at a byte address.
    Mem(Box<Expr>),
    /// The address of a DATA block, a function or a label.
    Name(String),
    /// `Call(target, arguments)`: yields the first result.
    Call(Box<Expr>, Vec<Expr>),
    /// Runs the statement, then yields the expression.
    ESeq(Box<Stmt>, Box<Expr>),
    /// An operator and its two operands.
    Binary(BinOp, Box<Expr>, Box<Expr>),
}

/// An operator. Arithmetic wraps, a shift uses the low six bits of its count, and a comparison
/// yields 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinOp {
    /// The sum.
    Add,
    /// The difference.
    Sub,
    /// The lower half of the product.
    Mul,
    /// The upper half of the signed product.
    HMul,
    /// The signed quotient, rounded toward zero. A zero divisor traps.
    Div,
    /// The remainder, with the dividend's sign. A zero divisor traps.
    Mod,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// A shift to the left.
    LShift,
    /// A shift to the right that fills with zeros.
    RShift,
    /// A shift to the right that fills with the sign.
    ARShift,
    /// Equal.
    Eq,
    /// Not equal.
    Neq,
    /// Signed less than.
    Lt,
    /// Signed greater than.
    Gt,
    /// Signed less than or equal.
    Leq,
    /// Signed greater than or equal.
    Geq,
    /// Unsigned less than.
    Ult,
}

impl Expr {
    /// `(TEMP name)`.
    pub fn temp(name: impl Into<String>) -> Expr {
        Expr::Temp(name.into())
    }

    /// `(NAME name)`.
    pub fn name(name: impl Into<String>) -> Expr {
        Expr::Name(name.into())
    }

    /// `(MEM address)`.
    pub fn mem(address: Expr) -> Expr {
        Expr::Mem(Box::new(address))
    }

    /// `(CALL target arguments...)`.
    pub fn call(target: Expr, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::Call(Box::new(target), arguments.into())
    }

    /// `(ESEQ first value)`.
    pub fn eseq(first: Stmt, value: Expr) -> Expr {
        Expr::ESeq(Box::new(first), Box::new(value))
    }

    /// `(op left right)`.
    pub fn binary(op: BinOp, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Box::new(left), Box::new(right))
    }
}

impl Drop for Func {
    fn drop(&mut self) {
        let mut stmts = vec![mem::replace(&mut self.body, Stmt::Seq(Vec::new()))];
        let mut exprs = Vec::new();
        while let Some(stmt) = stmts.pop() {
            match stmt {
                Stmt::Move(place, source) => exprs.extend([place, source]),
                Stmt::Exp(expr) | Stmt::Jump(expr) | Stmt::CJump(expr, ..) => exprs.push(expr),
                Stmt::Seq(children) => stmts.extend(children),
                Stmt::Label(_) => {}
                Stmt::Return(results) => exprs.extend(results),
                Stmt::CallStmt(_, target, args) => exprs.extend(args.into_iter().chain([target])),
            }
            while let Some(expr) = exprs.pop() {
                match expr {
                    Expr::Const(_) | Expr::Temp(_) | Expr::Name(_) => {}
                    Expr::Mem(address) => exprs.push(*address),
                    Expr::Call(target, args) => exprs.extend(args.into_iter().chain([*target])),
                    Expr::ESeq(first, value) => {
                        stmts.push(*first);
                        exprs.push(*value);
                    }
                    Expr::Binary(_, left, right) => exprs.extend([*left, *right]),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deep_function_drops_on_a_small_stack() {
        let nest = |body, _| Stmt::Exp(Expr::mem(Expr::eseq(body, Expr::Const(0))));
        let body = (0..100_000).fold(Stmt::Return(Vec::new()), nest);
        let func = Func { name: "f".into(), body };
        let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(func));
        assert!(thread.unwrap().join().is_ok());
    }
}
