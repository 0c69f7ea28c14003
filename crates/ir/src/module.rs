//! A whole program or compilation unit.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use cranelift_entity::EntityRef;

use crate::{Declarations, FuncDecl, FuncId, Function, Target};

/// The format and spelling that a module was read in, so that it can be written the same way.
pub trait Dialect: Any + fmt::Debug + Send + Sync {
    /// The module's text in this dialect, or `None` if the dialect cannot express it.
    fn print(&self, module: &Module) -> Option<String>;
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
