//! Functions that `function f` starts and `end function` may end, as translated listings have them.
//!
//! Unlike a `fun`, such a function shares variables as one that starts at a label does, and may name
//! its parameters on lines of their own, or not at all.

use optc_ir::{Global, Op, Shape, Type};
use optc_source::{Diagnostic, Result};

use super::{Flow, LabelFunction, Pieces, drop_call_of_main};
use crate::parser::Parser;
use crate::style::Formals;
use crate::syntax::{Address, Body, Kind, Local, Statement, Storage, Sym};

/// The marked functions, whose statements stay in the top-level code until all is read.
#[derive(Default)]
pub(in crate::parser) struct Marks {
    pub(in crate::parser) are_allowed: bool,
    pub(super) functions: Vec<Marked>,
    /// The declarations outside any function, while one is open.
    outer_locals: Option<Vec<Local>>,
}

pub(super) struct Marked {
    name: Sym,
    label: Statement,
    start: usize,
    end: Option<usize>,
    has_list: bool,
    locals: Vec<Local>,
}

impl Parser<'_> {
    /// Reads a header, an end or a parameter's line, if one starts here.
    pub(in crate::parser) fn mark(&mut self) -> Result<bool> {
        if !self.marks.are_allowed || self.function.is_some() || !self.ahead(1).is_name() {
            return Ok(false);
        }
        let start = self.marks.functions.last().map(|function| function.start);
        let is_open = self.marks.outer_locals.is_some();
        let is_at_top = is_open && start == Some(self.top_level.statements.len());
        match (self.peek().text, self.ahead(1).text) {
            ("function", _) => self.marked_header()?,
            ("end", "function") if is_open => {
                self.next += 2;
                self.close_marked(Some(self.top_level.statements.len()));
                self.program.habits.notation.marking.has_end = true;
            }
            ("formal", _) if is_at_top => self.formal(Formals::Formal)?,
            ("pop", _) if is_at_top => self.formal(Formals::Pop)?,
            _ => return Ok(false),
        }
        self.number = None;
        self.expect_end().map(|()| true)
    }

    fn marked_header(&mut self) -> Result<()> {
        self.close_marked(None);
        let first = self.top_level.statements.iter().find_map(|statement| statement.number);
        let habits = &mut self.program.habits;
        habits.first_number = habits.first_number.or(first).or(self.number.map(|it| it.0));
        self.statement(|p| {
            p.next += 1;
            p.name("a function").map(Kind::Label)
        })?;
        let label = self.top_level.statements.pop().expect("the header was added");
        let name = label.label().expect("it was added as a label");
        self.marks.outer_locals = Some(std::mem::take(&mut self.top_level.locals));
        let has_list = self.peek().text == "(";
        if has_list {
            self.program.habits.notation.marking.has_lists = true;
            self.parenthesized(|p| p.local(Storage::Param))?;
        }
        let start = self.top_level.statements.len();
        let function = Marked { name, label, start, end: None, has_list, locals: Vec::new() };
        self.marks.functions.push(function);
        Ok(())
    }

    fn formal(&mut self, formals: Formals) -> Result<()> {
        self.program.habits.notation.marking.formals.get_or_insert(formals);
        let loc = self.loc();
        self.next += 1;
        self.local(Storage::Param)?;
        if formals == Formals::Pop {
            self.top_level.locals.rotate_right(1);
            if self.top_level.locals.len() == 2 {
                let message = "the first parameter to be popped is taken to be the last one passed";
                let help = "or name them in the order of the arguments, as in `function f(a, b):`";
                self.warnings.push(Diagnostic::warning(message).at(loc).with_help(help));
            }
        }
        Ok(())
    }

    fn close_marked(&mut self, end: Option<usize>) {
        if let (Some(outer), Some(function)) =
            (self.marks.outer_locals.take(), self.marks.functions.last_mut())
        {
            function.locals = std::mem::replace(&mut self.top_level.locals, outer);
            function.end = end;
        }
    }

    /// Cuts the top-level code at the marks. What is declared outside the functions is global.
    pub(super) fn cut_marked(&mut self, main: Sym) -> Pieces {
        self.close_marked(None);
        let program = &mut self.program;
        for Local { name, ty, .. } in std::mem::take(&mut self.top_level.locals) {
            let global = || Global::new(&program.symbols[name], ty, Shape::Scalar);
            let globals = &mut program.decls.globals;
            program.meanings[name].global.get_or_insert_with(|| globals.push(global()));
        }
        let statements = std::mem::take(&mut self.top_level.statements);
        let functions = std::mem::take(&mut self.marks.functions);
        let mut limits: Vec<_> = functions.iter().skip(1).map(|it| it.start).collect();
        limits.push(statements.len());
        let has_main = functions.iter().any(|function| function.name == main);
        let mut pieces = Pieces::default();
        pieces.main.extend(&statements[..functions[0].start]);
        let mut main_at = if pieces.main.is_empty() { functions.len() } else { 0 };
        let mut main_code = None;
        for (index, (function, limit)) in functions.into_iter().zip(limits).enumerate() {
            let code = &statements[function.start..limit];
            let length = function.end.map(|end| end - function.start);
            let length = length.unwrap_or_else(|| self.unmarked_length(code, has_main));
            pieces.main.extend(&code[length..]);
            let (locals, declared): (Vec<_>, _) =
                function.locals.into_iter().partition(|local| local.storage == Storage::Param);
            if function.name == main && main_code.is_none() {
                // Its parameters are inputs, as is all that it reads before assigning.
                (main_at, main_code) = (index, Some(&code[..length]));
                self.top_level.locals = declared;
                self.top_level.locals.extend(
                    locals
                        .into_iter()
                        .filter(|it| it.ty != Type::INT)
                        .map(|it| Local { storage: Storage::Var, ..it }),
                );
                continue;
            }
            let Marked { name, label, has_list, .. } = function;
            let mut body = Body { loc: Some(label.loc), locals, ..Body::default() };
            let mut jumps = code.iter().flat_map(|statement| self.program.jumps(statement));
            body.statements.extend(jumps.any(|it| it.to == Address::Label(name)).then_some(label));
            body.statements.extend(&code[..length]);
            pieces.functions.push(LabelFunction { name, label, body, declared, has_list });
        }

        let marking = &mut self.program.habits.notation.marking;
        (marking.heads_main, marking.main_at) = (has_main, main_at);
        if let Some(code) = main_code {
            drop_call_of_main(&mut pieces.main, main);
            let jumps = |it: &Statement| self.program.jumps(it).first().map(|jump| jump.to);
            pieces.main.pop_if(|it| {
                it.kind == Kind::Op(Op::Jump) && jumps(it) == Some(Address::Label(main))
            });
            pieces.prologue = pieces.main.len();
            pieces.main.extend(code);
        } else if let Some(at) = pieces.main.iter().position(|it| it.label() == Some(main)) {
            pieces.prologue = at;
        }
        pieces
    }

    /// How much of `code` belongs to a function without an end: all, unless top-level code can
    /// follow where the function is over.
    fn unmarked_length(&self, code: &[Statement], has_main: bool) -> usize {
        let mut flow = Flow::default();
        let resumes = |statement: &Statement| {
            let is_main = statement.label().is_some_and(|it| &self.program.symbols[it] == "main");
            let is_left_over =
                statement.is_label() || matches!(statement.kind, Kind::Op(Op::Return | Op::Jump));
            let resumes = is_main || (flow.is_closed() && !is_left_over);
            flow.pass(&self.program, statement);
            resumes
        };
        code.iter().position(resumes).filter(|_| !has_main).unwrap_or(code.len())
    }
}
