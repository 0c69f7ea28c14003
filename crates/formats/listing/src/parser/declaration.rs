//! Declarations, and the start and end of functions.

use optc_ir::entity::EntitySet;
use optc_ir::print::ValueWord;
use optc_ir::{Data, Effects, FuncDecl, FuncId, Global, Linkage, Op, Port, Shape, Signature, Type};
use optc_source::{Diagnostic, Result};

use super::{Open, Parser, numbering};
use crate::lexer::Class;
use crate::style::Headers;
use crate::syntax::{Atom, Body, Kind, Local, Run, Statement, Storage, Sym};

/// What the listing says about the functions that run first, which it may not have defined yet.
#[derive(Default)]
pub(super) struct Startup {
    entry: Option<(Sym, Run)>,
    constructors: Vec<(Sym, Run)>,
    is_library: bool,
}

impl<'a> Parser<'a> {
    /// Reads a declaration if one starts here.
    pub(super) fn declaration(&mut self) -> Result<bool> {
        if self.is_word_ahead(0, "endfunc") {
            return self.end_func().map(|()| true);
        }
        if self.is_word_ahead(0, "func") && self.ahead(1).is_name() {
            return self.header().map(|()| true);
        }
        let parse: fn(&mut Self) -> Result<()> = match self.peek().text {
            _ if self.ahead(1).text == "(" => return Ok(false),
            "fun" | "internal" => return self.header().map(|()| true),
            "extern" => Self::external,
            "var" => |p| p.separated(|p| p.local(Storage::Var)),
            "slot" => |p| p.separated(|p| p.local(Storage::Slot)),
            "global" => |p| p.separated(|p| p.global(Shape::Scalar)),
            "array" => |p| p.separated(|p| p.global(Shape::Array)),
            "field" => |p| p.separated(|p| p.global(Shape::Field)),
            "input" => |p| p.separated(Self::input),
            "data" => Self::data,
            "unit" => |p| p.name("a name").map(|name| p.program.decls.name = Some(p.text_of(name))),
            "entry" => |p| p.mention().map(|name| p.startup.entry = Some(name)),
            "constructor" => |p| p.mention().map(|name| p.startup.constructors.push(name)),
            "library" => |p| p.expect_end().map(|()| p.startup.is_library = true),
            "ssa" => |p| p.expect_end().map(|()| p.body().is_ssa = true),
            _ => return Ok(false),
        };
        let (keyword, habits) = (self.peek().text, &mut self.program.habits.notation);
        habits.declares_storage |= matches!(keyword, "slot" | "global" | "array" | "field");
        habits.declares_externals |= keyword == "extern";
        self.no_number("an instruction")?;
        self.next += 1;
        parse(self)?;
        self.expect_end().map(|()| true)
    }

    fn text_of(&self, name: Sym) -> String {
        self.program.symbols[name].to_owned()
    }

    fn mention(&mut self) -> Result<(Sym, Run)> {
        let span = Run::new(self.peek().span());
        Ok((self.name("a name")?, span))
    }

    fn check_new(&self, is_new: bool, (name, span): (Sym, Run)) -> Result<()> {
        let message = || format!("`{}` is declared twice", self.text_of(name));
        if is_new { Ok(()) } else { Err(self.source.error(span.range(), message())) }
    }

    pub(super) fn local(&mut self, storage: Storage) -> Result<(Sym, Type)> {
        let (name, span) = self.mention()?;
        if storage == Storage::Param && self.peek().text == ":" && self.ahead(1).text == "int" {
            let colon = self.colon();
            self.program.habits.notation.param_colon.get_or_insert(colon);
        }
        let ty = self.annotation()?;
        self.body().locals.push(Local { name, ty, storage, span });
        Ok((name, ty))
    }

    fn global(&mut self, shape: Shape) -> Result<()> {
        let ((name, span), ty) = (self.mention()?, self.annotation()?);
        let id = self.program.decls.globals.push(Global::new(self.text_of(name), ty, shape));
        let is_new = self.program.meanings[name].global.replace(id).is_none();
        self.check_new(is_new, (name, span))
    }

    fn input(&mut self) -> Result<()> {
        let loc = self.loc();
        let is_bare = self.ahead(1).text != ":";
        let ((name, span), ty) = (self.mention()?, self.annotation()?);
        // The native text declares its inputs above all code, and assigns with `:=`.
        if is_bare && (self.program.habits.indent.is_some() || self.has_plain_assignments()) {
            let name = self.text_of(name);
            let message = format!("this declares the input `{name}`, and reads nothing");
            let help = format!("`read {name}` reads an integer here");
            self.warnings.push(Diagnostic::warning(message).at(loc).with_help(help));
        }
        let id = self.program.decls.inputs.push(Port { name: self.text_of(name), ty });
        let is_new = self.program.meanings[name].input.replace(id).is_none();
        self.check_new(is_new, (name, span))
    }

    /// Whether the next `=` in the text is no `:=`.
    fn has_plain_assignments(&self) -> bool {
        const NEARBY_LINES: usize = 20;
        let lines = self.source.text()[self.peek().at..].lines().take(NEARBY_LINES);
        let mut signs = lines.filter_map(|line| line.split_once('='));
        signs.next().is_some_and(|(before, _)| {
            before.split_whitespace().count() == 1 && !before.ends_with(':')
        })
    }

    fn data(&mut self) -> Result<()> {
        let ((name, span), mut words) = (self.mention()?, Vec::new());
        self.expect("=")?;
        self.expect("[")?;
        if self.peek().text != "]" {
            self.separated(|p| p.integer().map(|word| words.push(word)))?;
        }
        self.expect("]")?;
        let id = self.program.decls.data.push(Data::new(self.text_of(name), words));
        let is_new = self.program.meanings[name].data.replace(id).is_none();
        self.check_new(is_new, (name, span))
    }

    fn external(&mut self) -> Result<()> {
        let id = self.function_name(Linkage::External)?;
        self.signature(id, Self::ty).map(drop)
    }

    fn header(&mut self) -> Result<()> {
        self.close_unbraced()?;
        let (loc, header_number) = (self.loc(), self.number.take().map(|(number, _)| number));
        let linkage = if self.eat("internal") { Linkage::Internal } else { Linkage::Exported };
        let keyword = Some(self.peek()).filter(|_| self.is_word_ahead(0, "func"));
        let id = self.function_name(linkage)?;
        let body = Body { loc: Some(loc), header_number, ..Body::default() };
        self.function =
            Some(Open { id, body, brace: None, header_number, declares_results: false });
        let (headers, declares_results) = if keyword.is_some() && self.peek().text != "(" {
            let params = self.positional_params()?;
            (Headers::Counted, self.results_and_effects(id, params)?)
        } else {
            let headers = if keyword.is_some() { Headers::Func } else { Headers::Fun };
            (headers, self.signature(id, |p| Ok(p.local(Storage::Param)?.1))?)
        };
        self.program.habits.notation.headers.get_or_insert(headers);
        let brace = keyword.or_else(|| Some(self.peek()).filter(|_| self.eat("{")));
        self.program.habits.braces.get_or_insert(brace.is_some());
        self.function = self.function.take().map(|open| Open { brace, declares_results, ..open });
        if brace.is_some() && keyword.is_none() { Ok(()) } else { self.expect_end() }
    }

    /// Reads the `, 2` of `func f, 2`, which declares `p0` and `p1`.
    fn positional_params(&mut self) -> Result<Vec<Type>> {
        let span = Run::new(self.peek().span());
        let count = if self.eat(",") { self.count("the number of parameters")? } else { 0 };
        for index in 0..count {
            let name = self.program.symbols.intern(format!("p{index}").into());
            self.body().locals.push(Local { name, ty: Type::INT, storage: Storage::Param, span });
        }
        Ok(vec![Type::INT; count.into()])
    }

    /// The `:` that comes next, with the blanks around it.
    fn colon(&self) -> &'static str {
        let (text, at) = (self.source.text(), self.peek().span());
        match (text[..at.start].ends_with(' '), text[at.end..].starts_with(' ')) {
            (false, false) => ":",
            (false, true) => ": ",
            (true, _) => " : ",
        }
    }

    fn end_func(&mut self) -> Result<()> {
        let open = self.function.take_if(|open| open.brace.is_some_and(|start| start.text != "{"));
        let stray = || self.source.error(self.peek().span(), "this `endfunc` has no `func`");
        let open = open.ok_or_else(stray)?;
        self.no_number("an instruction")?;
        self.next += 1;
        self.check_locals(&open.body)?;
        self.close(open)?;
        self.expect_end()
    }

    /// Refuses a variable that a `func` reads and never assigns: some tools take it for a global.
    fn check_locals(&self, body: &Body) -> Result<()> {
        let (program, mut known) = (&self.program, EntitySet::new());
        let assigned = body.statements.iter().flat_map(|s| program.results(s)).copied();
        let addressed = body.statements.iter().filter_map(|s| program.addressed(s));
        let declared = body.locals.iter().map(|local| local.name);
        known.extend(declared.chain(assigned).chain(addressed));
        let is_value_word = |statement: &Statement, name: Sym| {
            let is_copy = statement.kind == Kind::Op(Op::Copy);
            ValueWord::of(&program.symbols[name]).is_some_and(|it| is_copy || it != ValueWord::Read)
        };
        for statement in &body.statements {
            for &arg in program.args(statement) {
                if let Atom::Name(name) = arg
                    && !known.contains(name)
                    && program.meanings[name].global.is_none()
                    && !is_value_word(statement, name)
                {
                    let name = &program.symbols[name];
                    let message =
                        format!("`{name}` is no parameter, and this function never assigns it");
                    let help = format!(
                        "`func f, 2` has `p0` and `p1`; `global {name}` above it shares a variable"
                    );
                    return Err(self.source.error(statement.span.range(), message).with_help(help));
                }
            }
        }
        Ok(())
    }

    fn function_name(&mut self, linkage: Linkage) -> Result<FuncId> {
        if linkage != Linkage::External && self.is_word_ahead(0, "func") {
            self.next += 1;
        } else {
            self.expect("fun")?;
        }
        let is_quoted = self.peek().class == Class::Quoted;
        let name = self.mention()?;
        self.program.meanings[name.0].is_quoted = is_quoted;
        self.declare_function(name, linkage)
    }

    pub(super) fn declare_function(
        &mut self,
        (name, span): (Sym, Run),
        linkage: Linkage,
    ) -> Result<FuncId> {
        let decl = FuncDecl::new(self.text_of(name), Signature::default(), linkage);
        let id = self.program.decls.functions.push(decl);
        let is_new = self.program.meanings[name].func.replace(id).is_none();
        self.check_new(is_new, (name, span)).map(|()| id)
    }

    /// Reads the parameters, results and effects, and says whether the results were given.
    fn signature(&mut self, id: FuncId, param: fn(&mut Self) -> Result<Type>) -> Result<bool> {
        let mut params = Vec::new();
        self.parenthesized(|p| param(p).map(|ty| params.push(ty)))?;
        self.results_and_effects(id, params)
    }

    fn results_and_effects(&mut self, id: FuncId, params: Vec<Type>) -> Result<bool> {
        let mut signature = Signature { params, results: Vec::new() };
        if self.peek().text == ":" {
            let (colon, is_void) = (self.colon(), self.ahead(1).text == "void");
            let habits = &mut self.program.habits.notation;
            let habit = if is_void { &mut habits.void_colon } else { &mut habits.result_colon };
            habit.get_or_insert(colon);
        }
        let declares_results = self.eat(":");
        if declares_results && !self.eat("void") {
            self.separated(|p| p.ty().map(|ty| signature.results.push(ty)))?;
        }
        let effects = if self.eat("effects") { self.effects()? } else { Effects::UNKNOWN };
        let decl = &mut self.program.decls.functions[id];
        (decl.signature, decl.effects) = (signature, effects);
        Ok(declares_results)
    }

    fn effects(&mut self) -> Result<Effects> {
        let mut effects = Effects::PURE;
        self.parenthesized(|p| {
            match p.peek().text {
                "reads" => effects.reads = true,
                "writes" => effects.writes = true,
                "allocates" => effects.allocates = true,
                "io" => effects.observable = true,
                "diverges" => effects.always_returns = false,
                _ => return Err(p.expected("`reads`, `writes`, `allocates`, `io` or `diverges`")),
            }
            p.next += 1;
            Ok(())
        })?;
        Ok(effects)
    }

    pub(super) fn close_brace(&mut self) -> Result<()> {
        self.no_number("an instruction")?;
        let open = self.function.take_if(|open| open.brace.is_some_and(|start| start.text == "{"));
        let open = open.ok_or_else(|| self.expected("an instruction"))?;
        self.next += 1;
        self.close(open)
    }

    fn close_unbraced(&mut self) -> Result<()> {
        match self.function.take() {
            Some(Open { brace: Some(brace), .. }) => {
                let end = if brace.text == "{" { "}" } else { "endfunc" };
                Err(self
                    .source
                    .error(brace.span(), format!("this `{}` has no `{end}`", brace.text)))
            }
            Some(open) => self.close(open),
            None => Ok(()),
        }
    }

    pub(super) fn close(&mut self, mut open: Open<'a>) -> Result<()> {
        let header = open.header_number.filter(|_| open.brace.is_none());
        if header.is_none()
            && numbering::count_lines(
                self.source,
                &self.program,
                &mut open.body.statements,
                &mut self.warnings,
            )?
        {
            self.program.habits.wording.hidden_numbers = true;
        }
        let first = numbering::arrange(self.source, &mut open.body.statements, header)?;
        self.insert_arms(&mut open.body.statements)?;
        let habits = &mut self.program.habits;
        habits.first_number = habits.first_number.or(header).or(first);
        if !open.declares_results {
            let returns = open.body.statements.iter().filter(|s| s.kind == Kind::Op(Op::Return));
            let count = returns.map(|statement| statement.args.range().len()).max().unwrap_or(0);
            self.program.decls.functions[open.id].signature.results = vec![Type::INT; count];
        }
        self.program.bodies.push((open.id, open.body));
        Ok(())
    }

    /// Makes `main` of the top-level code, and settles what runs first.
    pub(super) fn finish(&mut self) -> Result<()> {
        self.close_unbraced()?;
        let main = self.program.symbols.intern("main".into());
        self.resolve_words();
        self.resolve_intrinsics();
        self.split_label_functions(main)?;
        let mut body = std::mem::take(&mut self.top_level);
        if let Some(&first) = body.statements.first() {
            if self.program.meanings[main].func.is_some() {
                let message = "code outside a function is `main`, but there is a `fun main` too";
                return Err(self.source.error(first.span.range(), message));
            }
            let id = self.declare_function((main, first.span), Linkage::Exported)?;
            body.loc = Some(first.loc);
            self.program.habits.top_level = true;
            self.close(Open::without_header(id, body))?;
        } else if !self.program.habits.declares && self.program.bodies.is_empty() {
            let end = self.source.text().trim_end().len();
            return Err(self.source.error(end..end, "expected an instruction, found none"));
        }

        let functions = &self.program.decls.functions;
        let defined = |name: Sym| {
            self.program.meanings[name]
                .func
                .filter(|&id| functions[id].linkage != Linkage::External)
        };
        let resolve = |&(name, span): &(Sym, Run)| {
            let message = || format!("no function `{}` is defined", self.text_of(name));
            defined(name).ok_or_else(|| self.source.error(span.range(), message()))
        };
        let entry = self.startup.entry.as_ref().map(resolve).transpose()?;
        let entry = entry.or(defined(main).filter(|_| !self.startup.is_library));
        let constructors = self.startup.constructors.iter().map(resolve).collect::<Result<_>>()?;
        (self.program.decls.entry, self.program.decls.constructors) = (entry, constructors);
        Ok(())
    }
}
