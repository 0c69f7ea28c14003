//! A whole program or compilation unit, and the hook through which its format writes it.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use cranelift_entity::EntityRef;

use crate::{Const, Declarations, FuncDecl, FuncId, Function, Op, Operand, Target, WriteError};

/// The format and spelling that a module was read in, so that it can be written the same way.
///
/// It is [`Any`] only so that embedders can get at the dialect types that are public.
#[doc(hidden)]
pub trait Dialect: Any + fmt::Debug + Send + Sync {
    /// The name of its format.
    fn format(&self) -> &'static str;

    /// The text of `module`.
    ///
    /// # Errors
    /// If the dialect cannot express some part of it.
    fn write(&self, module: &Module) -> Result<String, WriteError>;

    /// Whether people read its text, so that optimizing should not make it much longer.
    fn is_for_people(&self) -> bool {
        false
    }

    /// How many lines each function of `module` takes, if that is not one for each instruction.
    fn line_counts(&self, _module: &Module) -> Option<Vec<(FuncId, usize)>> {
        None
    }

    /// The edition of its format, if that has several.
    fn edition(&self) -> Option<u16> {
        None
    }

    /// What the source writes for a sign or an optional keyword, for those who quote a statement.
    fn spell(&self, _token: &str) -> Option<&'static str> {
        None
    }

    /// Whether the source has jumps, rather than only `if` and `while` statements.
    fn has_goto(&self) -> bool {
        true
    }

    /// The label that the source gives to the header of the function with this name.
    fn header_label(&self, _function: &str) -> Option<String> {
        None
    }

    /// The number of the first line, if jumps count lines that show no numbers.
    fn first_hidden_number(&self) -> Option<u32> {
        None
    }
}

/// A program or compilation unit.
///
/// It displays in its [`Dialect`] where it has one that can express it, and otherwise as native
/// text.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// Everything but the bodies of the functions.
    pub decls: Declarations,
    /// What the optimized code may consist of.
    pub target: Target,
    /// How the module is written.
    pub dialect: Option<Arc<dyn Dialect>>,
    bodies: Vec<Option<Function>>,
}

impl Module {
    /// An empty module for a target that can express everything.
    pub fn new() -> Module {
        Module::default()
    }

    /// Whether its dialect belongs to the format with this name.
    #[doc(hidden)]
    pub fn is_in_format(&self, name: &str) -> bool {
        self.dialect.as_ref().is_some_and(|dialect| dialect.format() == name)
    }

    /// Adds a function that has no body yet.
    pub fn declare(&mut self, decl: FuncDecl) -> FuncId {
        self.decls.functions.push(decl)
    }

    /// Gives a declared function its body.
    pub fn define(&mut self, id: FuncId, body: Function) {
        self.bodies.resize_with(self.decls.functions.len(), || None);
        self.bodies[id.index()] = Some(body);
    }

    /// The body of a function, unless it is external.
    #[inline]
    pub fn body(&self, id: FuncId) -> Option<&Function> {
        self.bodies.get(id.index())?.as_ref()
    }

    /// The body of a function, for changing.
    pub fn body_mut(&mut self, id: FuncId) -> Option<&mut Function> {
        self.bodies.get_mut(id.index())?.as_mut()
    }

    /// The functions that have a body, in order.
    pub fn bodies(&self) -> impl Iterator<Item = (FuncId, &Function)> + Clone {
        let numbered = self.bodies.iter().enumerate();
        numbered.filter_map(|(index, body)| Some((FuncId::new(index), body.as_ref()?)))
    }

    /// Deletes the functions that `keep` refuses, which nothing kept may mention. The rest get
    /// new ids, in their old order.
    pub fn retain_functions(&mut self, keep: impl Fn(FuncId) -> bool) {
        let mut bodies = std::mem::take(&mut self.bodies).into_iter();
        let mut renumbered = Vec::new();
        for (old, decl) in std::mem::take(&mut self.decls.functions) {
            let body = bodies.next().flatten();
            renumbered.push(keep(old).then(|| self.declare(decl)));
            self.bodies.extend(keep(old).then_some(body));
        }
        let renumber = |id: FuncId| renumbered[id.index()].expect("a deleted function is unused");
        let started = self.decls.entry.iter_mut().chain(&mut self.decls.constructors);
        started.for_each(|id| *id = renumber(*id));
        for func in self.bodies.iter_mut().flatten() {
            func.forget_deleted_sources();
            func.map_operands(|operand| match operand {
                Operand::Const(Const::Func(id)) => Const::Func(renumber(id)).into(),
                _ => operand,
            });
            func.constant_names.retain(|(value, _)| !matches!(value, Const::Func(_)));
            for inst in func.insts().collect::<Vec<_>>() {
                if let Op::Call(id) = func.op(inst) {
                    func.set_op(inst, Op::Call(renumber(id)));
                }
            }
        }
    }

    /// The bodies for changing, beside the parts that they all share.
    pub fn split_mut(
        &mut self,
    ) -> (&Declarations, &Target, impl Iterator<Item = (FuncId, &mut Function)>) {
        let numbered = self.bodies.iter_mut().enumerate();
        let bodies =
            numbered.filter_map(|(index, body)| Some((FuncId::new(index), body.as_mut()?)));
        (&self.decls, &self.target, bodies)
    }
}
