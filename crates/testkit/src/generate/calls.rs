//! Random calls. Each passes on a smaller depth, so recursion ends.

use optc::ir::{FuncId, Op, Operand, Rel, Type, Var};

use super::body::Body;
use super::pick;
use super::slow_calls::SLOW_FUNCTION;

impl Body<'_> {
    /// A call of any helper.
    pub fn call(&mut self) {
        let mut helpers =
            self.module.decls.functions.iter().filter(|it| it.1.name != SLOW_FUNCTION);
        let Some((callee, _)) = helpers.nth(self.rng.usize(1..3)) else { return };
        self.if_deep_enough(|body, depth| {
            for result in body.emit_call(callee, depth) {
                let ty = body.b.func()[result].ty;
                let var = body.var(ty);
                body.b.copy(var, result);
            }
        });
    }

    /// A call of the function itself, whose results it returns, perhaps after one more operation.
    pub fn tail_call(&mut self) {
        self.if_deep_enough(|body, depth| {
            let mut values: Vec<_> =
                body.emit_call(body.id, depth).into_iter().map(Operand::Var).collect();
            if let [value] = &mut values[..]
                && body.b.func().type_of(*value) == Type::INT
                && !body.one_in(3)
            {
                let other = body.operand(Type::INT);
                let args = if body.rng.bool() { [*value, other] } else { [other, *value] };
                *value = body
                    .b
                    .value(Type::INT, pick(body.rng, &[Op::Add, Op::Sub, Op::Mul]), &args)
                    .into();
            }
            body.b.ret(&values);
        });
    }

    fn if_deep_enough(&mut self, call: impl FnOnce(&mut Self, Var)) {
        let [then, join] = [(); 2].map(|()| self.b.unnamed_block());
        let depth = self.b.temp(Type::INT);
        if let Some(own) = self.depth {
            self.add(depth, own, -1);
            self.branch_on_sign(Rel::Lt, depth, join, then);
            self.b.start(then);
        } else {
            self.b.copy(depth, self.rng.i64(0..3));
        }
        call(self, depth);
        self.b.start(join);
    }

    fn emit_call(&mut self, callee: FuncId, depth: Var) -> Vec<Var> {
        let args = [depth.into(), self.operand(Type::INT), self.operand(Type::INT)];
        let types = &self.module.decls.functions[callee].signature.results;
        let results: Vec<_> = types.iter().map(|&ty| self.b.temp(ty)).collect();
        self.b.call(callee, &results, &args);
        results
    }
}
