//! What concerns all procedures: their signatures, the globals, and the live-out variables.

use hashbrown::{HashMap, HashSet};
use optc_ir::{
    Declarations, FuncDecl, FuncId, Global, GlobalId, Linkage, Module, Port, Shape, Signature, Type,
};
use optc_source::{Diagnostic, ReadOptions, Result, Source, live_out};

use crate::syntax::{Action, Node, Parameter, Procedure, Program, Statement};

/// What names mean throughout the program.
pub(super) struct Names<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) procedures: HashMap<&'a str, (FuncId, &'a Procedure<'a>)>,
    /// The variables that a procedure mentions and does not have as parameters.
    pub(super) globals: HashMap<&'a str, GlobalId>,
    pub(super) booleans: HashSet<&'a str>,
}

/// The names of the result parameters, or else of the value parameters.
pub(super) fn parameters<'a>(
    all: &[Parameter<'a>],
    results: bool,
) -> impl Iterator<Item = &'a str> {
    all.iter().filter(move |it| it.is_result == results).map(|it| it.name)
}

/// Leaves out the names that are parameters of `procedure`.
fn non_local<'a>(
    procedure: &Procedure<'a>,
    names: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = &'a str> {
    let locals: HashSet<&str> = procedure.parameters.iter().map(|it| it.name).collect();
    names.filter(move |name| !locals.contains(name))
}

impl<'a> Names<'a> {
    pub(super) fn new(program: &'a Program<'a>) -> Names<'a> {
        let booleans = program.statements().filter_map(|statement| match *statement {
            Statement::Block(_, Action::Assign { target, is_boolean: true, .. }) => Some(target),
            _ => None,
        });
        let booleans = booleans.collect();
        Names { program, procedures: HashMap::new(), globals: HashMap::new(), booleans }
    }

    pub(super) fn type_of(&self, variable: &str) -> Type {
        if self.booleans.contains(variable) { Type::BOOL } else { Type::INT }
    }

    pub(super) fn port(&self, variable: &str) -> Port {
        Port { name: variable.to_owned(), ty: self.type_of(variable) }
    }

    pub(super) fn declare_procedures(
        &mut self,
        source: &Source,
        module: &mut Module,
    ) -> Result<()> {
        for procedure in &self.program.procedures {
            let types = |results| -> Vec<Type> {
                parameters(&procedure.parameters, results).map(|name| self.type_of(name)).collect()
            };
            let (name, signature) = (procedure.name, Signature::new(types(false), types(true)));
            let id = module.declare(FuncDecl::new(name.text, signature, Linkage::Exported));
            if self.procedures.insert(name.text, (id, procedure)).is_some() {
                let message = format!("the procedure `{}` is declared twice", name.text);
                return Err(source.error(name.span.range(), message));
            }
        }
        Ok(())
    }

    pub(super) fn declare_globals(&mut self, decls: &mut Declarations) {
        for procedure in &self.program.procedures {
            let read = variables(&self.program.nodes[procedure.nodes.clone()]);
            for name in non_local(procedure, self.assigned(&procedure.body).into_iter().chain(read))
            {
                let ty = self.type_of(name);
                let declare = || decls.globals.push(Global::new(name, ty, Shape::Scalar));
                self.globals.entry(name).or_insert_with(declare);
            }
        }
    }

    /// The variables that `body` assigns, in order and with repeats.
    fn assigned(&self, body: &[Statement<'a>]) -> Vec<&'a str> {
        let mut names = Vec::new();
        for statement in body {
            match statement {
                Statement::Block(_, Action::Assign { target, .. }) => names.push(*target),
                Statement::Block(_, Action::Read(target)) => names.push(target.text),
                Statement::Block(_, Action::Call(callee, arguments)) => {
                    let Some((_, callee)) = self.procedures.get(callee.text) else { continue };
                    let results =
                        arguments.iter().zip(&callee.parameters).filter(|it| it.1.is_result);
                    names.extend(results.filter_map(|it| self.program.as_variable(it.0)));
                }
                _ => {}
            }
        }
        names
    }

    /// The variables outside procedures that any statement assigns, each once.
    fn all_assigned(&self) -> Vec<&'a str> {
        let procedures = self.program.procedures.iter();
        let globals = procedures.flat_map(|it| non_local(it, self.assigned(&it.body).into_iter()));
        let mut seen = HashSet::new();
        globals.chain(self.assigned(&self.program.main)).filter(|&name| seen.insert(name)).collect()
    }

    pub(super) fn choose_live_outs(
        &self,
        decls: &mut Declarations,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let from_options = options.live_out.as_ref().map(|names| {
            let known: HashSet<_> =
                variables(&self.program.nodes).chain(self.all_assigned()).collect();
            let unknown = names.iter().filter(|name| !known.contains(name.as_str()));
            warnings.extend(unknown.map(|name| live_out::not_in_program(name)));
            names.iter().map(String::as_str).collect()
        });
        let named: Option<Vec<&str>> = from_options.or_else(|| self.program.live_out.clone());
        decls.outputs_are_named = named.is_some();
        let mut seen = HashSet::new();
        for name in named.unwrap_or_else(|| self.default_live_outs()) {
            if let Some(&id) = self.globals.get(name) {
                decls.globals[id].live_out = true;
            } else if seen.insert(name) {
                decls.outputs.push(self.port(name));
            }
        }
    }

    fn default_live_outs(&self) -> Vec<&'a str> {
        if let Some(ports) = &self.program.ports
            && !self.program.is_function
        {
            return parameters(ports, true).collect();
        }
        let prints = |statement: &Statement<'_>| {
            matches!(statement, Statement::Block(_, Action::Print(_) | Action::PrintText(_)))
        };
        if self.program.statements().any(prints) {
            return Vec::new();
        }
        let mut assigned = self.all_assigned();
        live_out::keep_default(&mut assigned, |name| name);
        assigned
    }
}

fn variables<'a, T>(nodes: &[(Node<'a>, T)]) -> impl Iterator<Item = &'a str> {
    nodes.iter().filter_map(|(node, _)| match node {
        Node::Variable(name) => Some(*name),
        _ => None,
    })
}
