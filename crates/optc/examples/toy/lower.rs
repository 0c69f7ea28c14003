//! From the tree to a module. Source variables are the builder's mutable variables, so nothing
//! here knows of SSA form.

use std::collections::HashMap;
use std::error::Error;

use optc::ir::{
    Effects, FuncDecl, FunctionBuilder, Linkage, Module, Op, Operand, Rel, Signature, Type, Var,
};

use crate::parse::{Expr, Function, Statement, Statements};

/// The external function that `**` calls.
pub const POWER: &str = "toy.power";

pub fn module(functions: &[Function<'_>]) -> Result<Module, Box<dyn Error>> {
    let signature = |params| Signature::new(vec![Type::INT; params], [Type::INT]);
    let mut module = Module::new();
    module.declare_external(POWER, signature(2), Effects::PURE);
    let mut declare = |function: &Function<'_>| {
        let linkage = if function.name == "main" { Linkage::Exported } else { Linkage::Internal };
        module.declare(FuncDecl::new(function.name, signature(function.params.len()), linkage))
    };
    let ids: Vec<_> = functions.iter().map(&mut declare).collect();
    for (id, function) in ids.into_iter().zip(functions) {
        let mut b = FunctionBuilder::new();
        let vars = function.params.iter().map(|&name| (name, b.param(name, Type::INT))).collect();
        let mut body = Body { module: &module, b, vars };
        body.statements(&function.body)?;
        body.b.ret(&[Operand::int(0)]);
        module.build(id, body.b)?;
    }
    Ok(module)
}

struct Body<'a> {
    module: &'a Module,
    b: FunctionBuilder,
    vars: HashMap<&'a str, Var>,
}

impl<'a> Body<'a> {
    fn statements(&mut self, statements: &Statements<'a>) -> Result<(), String> {
        for (loc, statement) in statements {
            self.b.set_loc(Some(*loc));
            match statement {
                Statement::Assign(name, value) => {
                    let (value, var) = (self.expr(value)?, self.var(name));
                    self.b.copy(var, value);
                }
                Statement::Print(value) => _ = self.expr(value).map(|it| self.b.print(&[it]))?,
                Statement::Return(value) => _ = self.expr(value).map(|it| self.b.ret(&[it]))?,
                Statement::If(condition, body) | Statement::While(condition, body) => {
                    let (test, done) = (self.b.block("test"), self.b.block("done"));
                    self.b.start(test);
                    let condition = self.expr(condition)?;
                    self.b.branch_or_continue(Rel::Eq, condition, 0, done);
                    self.statements(body)?;
                    if let Statement::While(..) = statement {
                        self.b.jump(test);
                    }
                    self.b.start(done);
                }
            }
        }
        Ok(())
    }

    fn expr(&mut self, expr: &Expr<'a>) -> Result<Operand, String> {
        let call = |name: &str| {
            let callee = self.module.decls.function_named(name);
            callee.map(Op::Call).ok_or_else(|| format!("there is no function `{name}`"))
        };
        let (op, operands) = match expr {
            Expr::Number(number) => return Ok(Operand::int(*number)),
            Expr::Variable(name) => return Ok(self.var(name).into()),
            Expr::Call(name, args) => (call(name)?, &args[..]),
            Expr::Binary("<", both) => (Op::Flag(Rel::Lt), &both[..]),
            Expr::Binary("==", both) => (Op::Flag(Rel::Eq), &both[..]),
            Expr::Binary("+", both) => (Op::Add, &both[..]),
            Expr::Binary("-", both) => (Op::Sub, &both[..]),
            Expr::Binary("*", both) => (Op::Mul, &both[..]),
            Expr::Binary("/", both) => (Op::Div, &both[..]),
            Expr::Binary(_, both) => (call(POWER)?, &both[..]),
        };
        let args = operands.iter().map(|it| self.expr(it)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.b.value(Type::INT, op, &args).into())
    }

    fn var(&mut self, name: &'a str) -> Var {
        *self.vars.entry(name).or_insert_with(|| self.b.var(name, Type::INT))
    }
}
