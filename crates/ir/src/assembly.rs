//! Putting a front end's functions into a module, with every check that can be made then.

use cranelift_entity::EntitySet;

use crate::{
    BuildError, Effects, FuncDecl, FuncId, Function, FunctionBuilder, Linkage, Module, Signature,
    Type,
};

impl Module {
    /// Declares a function that is defined elsewhere. Passes trust its `effects`, so this is also
    /// how an operation that the IR lacks travels through them.
    pub fn declare_external(
        &mut self,
        name: &str,
        signature: Signature,
        effects: Effects,
    ) -> FuncId {
        self.declare(FuncDecl { effects, ..FuncDecl::new(name, signature, Linkage::External) })
    }

    /// Adds an exported function with the builder's parameters. One called `main` becomes the
    /// entry. For recursion, [`declare`](Self::declare) it first and use [`build`](Self::build).
    ///
    /// # Errors
    /// If the name is taken, or as for [`build`](Self::build). The module is then unchanged.
    pub fn add_function(
        &mut self,
        name: &str,
        results: &[Type],
        builder: FunctionBuilder,
    ) -> Result<FuncId, BuildError> {
        if self.decls.function_named(name).is_some() {
            return Err(BuildError { message: format!("`{name}` is declared twice"), loc: None });
        }
        let func = finish(name, builder)?;
        let params: Vec<_> = func.params().iter().map(|&param| func[param].ty).collect();
        let id =
            self.declare(FuncDecl::new(name, Signature::new(params, results), Linkage::Exported));
        if let Err(error) = self.check_and_define(id, func) {
            let declared = std::mem::take(&mut self.decls.functions).into_iter();
            self.decls.functions = declared.filter(|it| it.0 != id).map(|it| it.1).collect();
            return Err(error);
        }
        Ok(id)
    }

    /// Gives a declared function the builder's body. One called `main` becomes the entry.
    ///
    /// # Errors
    /// If the builder was misused, a type is wrong, or a variable is read but assigned nowhere.
    pub fn build(&mut self, id: FuncId, builder: FunctionBuilder) -> Result<(), BuildError> {
        let refuse = |message| Err(BuildError { message, loc: None });
        match self.decls.functions.get(id) {
            None => refuse(format!("{id} is not declared in this module")),
            Some(decl) if decl.linkage == Linkage::External || self.body(id).is_some() => {
                refuse(format!("`{}` is defined elsewhere already", decl.name))
            }
            Some(decl) => self.check_and_define(id, finish(&decl.name, builder)?),
        }
    }

    fn check_and_define(&mut self, id: FuncId, func: Function) -> Result<(), BuildError> {
        let verdict = func.verify(id, &self.decls);
        verdict.map_err(|error| BuildError { message: error.message, loc: error.loc })?;
        let name = &self.decls.functions[id].name;

        let mut assigned = EntitySet::new();
        assigned.extend(func.layout.iter().flat_map(|&block| &func[block].params).copied());
        assigned.extend(func.insts().flat_map(|inst| func.results(inst)).copied());
        for inst in func.insts() {
            if let Some(var) = func.used_vars(inst).find(|&var| !assigned.contains(var)) {
                let var = func.display_operand(var.into(), &self.decls);
                let message = format!("in function `{name}`: `{var}` is read but never assigned");
                return Err(BuildError { message, loc: func.inst_loc(inst) });
            }
        }
        if name == "main" {
            self.decls.entry.get_or_insert(id);
        }
        self.define(id, func);
        Ok(())
    }
}

fn finish(name: &str, builder: FunctionBuilder) -> Result<Function, BuildError> {
    builder.finish().map_err(|error| BuildError {
        message: format!("in function `{name}`: {}", error.message),
        ..error
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Loc, Op, Operand};

    fn error_of(build: impl FnOnce(&mut FunctionBuilder)) -> String {
        let (mut module, mut b) = (Module::new(), FunctionBuilder::new());
        b.set_loc(Some(Loc::new(3, 1)));
        build(&mut b);
        b.ret(&[]);
        let error = module.add_function("f", &[], b).expect_err("the builder was misused");
        assert!(module.decls.functions.is_empty());
        error.to_string()
    }

    #[test]
    fn each_misuse_names_its_function_and_line() {
        let mut other = FunctionBuilder::new();
        let (foreign_var, foreign_block) = (other.temp(Type::INT), other.block("far"));
        let errors = [
            error_of(|b| _ = b.value(Type::INT, Op::Add, &[1.into(), Operand::TRUE])),
            error_of(|b| _ = b.value(Type::INT, Op::Add, &[1.into()])),
            error_of(|b| _ = b.print(&[foreign_var.into()])),
            error_of(|b| _ = b.jump(foreign_block)),
            error_of(|b| b.start(foreign_block)),
            error_of(|b| {
                let x = b.var("x", Type::INT);
                b.print(&[x.into()]);
            }),
        ];
        for error in errors {
            assert!(error.starts_with("in function `f`") && error.ends_with("(line 3)"), "{error}");
        }
    }
}
