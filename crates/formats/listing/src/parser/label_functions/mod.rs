//! Functions that have no header but a label:
//!
//! ```text
//! twice:
//!     param n
//!     t0 = n + n
//!     return t0
//! main:
//!     ...
//! ```
//!
//! A listing is read this way only if it would make no sense otherwise: it calls a label, or a
//! dead end parts `main:` from other code. This file cuts the top-level code into functions.

mod marked;
mod variables;

use hashbrown::HashSet;
use optc_ir::{Linkage, Op};
use optc_source::{Diagnostic, Result};

use super::{Open, Parser};
use crate::style::Headers;
use crate::syntax::{Address, Atom, Body, Kind, Local, Program, Statement, Sym};

pub(super) use marked::Marks;

/// A label and the code that belongs to it.
struct LabelFunction {
    name: Sym,
    label: Statement,
    body: Body,
    /// Its variables, where the locals of its body are only the parameters.
    declared: Vec<Local>,
    /// Whether its header has parentheses.
    has_list: bool,
}

/// The top-level code, cut up.
#[derive(Default)]
struct Pieces {
    functions: Vec<LabelFunction>,
    main: Vec<Statement>,
    /// How many of those statements stand above `main:`, where they set up shared variables.
    prologue: usize,
}

/// Follows the jumps of a run of statements, to tell where control cannot get further.
#[derive(Default)]
struct Flow {
    passed: HashSet<Address>,
    /// The targets that lie ahead.
    awaited: HashSet<Address>,
    has_stopped: bool,
}

impl Flow {
    fn pass(&mut self, program: &Program<'_>, statement: &Statement) {
        if let Some(address) = statement.address() {
            self.passed.insert(address);
            self.awaited.remove(&address);
        }
        let targets = program.jumps(statement).iter().map(|jump| jump.to);
        self.awaited.extend(targets.filter(|target| !self.passed.contains(target)));
        self.has_stopped = !statement.falls_through();
    }

    fn is_closed(&self) -> bool {
        self.has_stopped && self.awaited.is_empty()
    }
}

impl Parser<'_> {
    /// Takes the functions that labels start out of the top-level code, which is left as `main`.
    pub(super) fn split_label_functions(&mut self, main: Sym) -> Result<()> {
        if !self.marks.functions.is_empty() {
            let pieces = self.cut_marked(main);
            return self.define_pieces(pieces, Headers::Marked);
        }
        if self.top_level.is_ssa || !self.top_level.statements.iter().any(Statement::is_label) {
            return Ok(());
        }
        let called = self.called_labels(main);
        if called.is_empty() && !self.is_cut_off(main) {
            return Ok(());
        }
        let statements = std::mem::take(&mut self.top_level.statements);
        let pieces = cut(&self.program, &statements, &called, main);
        self.define_pieces(pieces, Headers::Labels)
    }

    fn define_pieces(&mut self, mut pieces: Pieces, headers: Headers) -> Result<()> {
        if let Some(end) = dead_end(&self.program, &pieces.main[..pieces.prologue]) {
            let message = "the code above `main:` ends here, but it is in no function";
            let help = "a run starts at `main`: put a label with a function's name above this code";
            return Err(self.source.error(pieces.main[end].span.range(), message).with_help(help));
        }
        variables::settle(self.source, &mut self.program, &mut pieces, &mut self.warnings)?;

        self.program.habits.notation.headers.get_or_insert(headers);
        for LabelFunction { name, label, mut body, declared, .. } in pieces.functions {
            let id = self.declare_function((name, label.span), Linkage::Exported)?;
            self.program.decls.functions[id].signature.params =
                body.locals.iter().map(|param| param.ty).collect();
            body.locals.extend(declared);
            self.close(Open::without_header(id, body))?;
        }
        self.top_level.statements = pieces.main;
        Ok(())
    }

    /// The top-level labels that are used as functions, and that no header defines.
    fn called_labels(&self, main: Sym) -> HashSet<Sym> {
        let (program, top_level) = (&self.program, &self.top_level.statements);
        let labels: HashSet<Sym> = top_level.iter().filter_map(Statement::label).collect();
        let calls = program.statements().chain(top_level).filter_map(|it| match it.kind {
            Kind::Call { name, quoted } if program.builtin(name, quoted).is_none() => Some(name),
            Kind::CallWithParams { name, .. } => Some(name),
            _ => None,
        });
        let addresses = program.args.iter().filter_map(|arg| match *arg {
            Atom::Func(name) => Some(name),
            _ => None,
        });
        let is_label = |&name: &Sym| {
            name != main && labels.contains(&name) && program.meanings[name].func.is_none()
        };
        calls.chain(addresses).filter(is_label).collect()
    }

    /// Whether there is a label `main` that the code above it cannot reach, or that comes first and
    /// cannot reach what looks like a function. Warns if such a thing falls into it.
    fn is_cut_off(&mut self, main: Sym) -> bool {
        let statements = &self.top_level.statements;
        let Some(at) = statements.iter().position(|it| it.label() == Some(main)) else {
            return false;
        };
        let above = &statements[..at];
        if dead_end(&self.program, above).is_some() {
            return true;
        }
        let targets = targets(&self.program, statements);
        let is_spare =
            |name: &Sym| !targets.contains(name) && !is_made_up(&self.program.symbols[*name]);
        if at == 0 {
            let end = dead_end(&self.program, statements).map_or(statements.len(), |end| end + 1);
            return statements[end..]
                .iter()
                .filter_map(Statement::label)
                .any(|name| is_spare(&name));
        }
        if !targets.contains(&main)
            && let Some(first) = above.iter().filter_map(Statement::label).find(is_spare)
        {
            let name = &self.program.symbols[first];
            let message = format!("the run starts above `main`, and comes here through `{name}`");
            let help = format!("if `{name}` is a function, end it with `return`");
            self.warnings.push(Diagnostic::warning(message).at(statements[at].loc).with_help(help));
        }
        false
    }
}

/// The index of the first of `statements` that no run gets past.
fn dead_end(program: &Program<'_>, statements: &[Statement]) -> Option<usize> {
    let mut flow = Flow::default();
    statements.iter().position(|statement| {
        flow.pass(program, statement);
        flow.is_closed()
    })
}

/// Drops a `call main` and `halt` from the end of `prologue`, since `main` comes next anyway.
fn drop_call_of_main(prologue: &mut Vec<Statement>, main: Sym) {
    let stops = |it: &&Statement| matches!(it.kind, Kind::Halt | Kind::Op(Op::Return));
    let end = prologue.len() - prologue.iter().rev().take_while(stops).count();
    if let Some(Kind::Call { name, .. } | Kind::CallWithParams { name, .. }) =
        prologue[..end].last().map(|statement| statement.kind)
        && name == main
    {
        prologue.truncate(end - 1);
    }
}

/// The labels that `statements` jump to.
fn targets(program: &Program<'_>, statements: &[Statement]) -> HashSet<Sym> {
    let jumps = statements.iter().flat_map(|statement| program.jumps(statement));
    jumps
        .filter_map(|it| if let Address::Label(name) = it.to { Some(name) } else { None })
        .collect()
}

/// Whether `name` is like `L1` or `_L12`, which a compiler makes up for jumps.
fn is_made_up(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_label = |word: &&str| stem.trim_matches('_').eq_ignore_ascii_case(word);
    stem.len() < name.len() && ["l", "label"].iter().any(is_label)
}

fn cut(
    program: &Program<'_>,
    statements: &[Statement],
    called: &HashSet<Sym>,
    main: Sym,
) -> Pieces {
    let targets = targets(program, statements);
    let main_at = statements.iter().position(|statement| statement.label() == Some(main));
    let mut pieces = Pieces::default();
    let mut main_flow = Flow::default();
    // That of the latest function, while it lasts.
    let mut function_flow: Option<Flow> = None;
    for (at, statement) in statements.iter().enumerate() {
        let flow = function_flow.as_ref().unwrap_or(&main_flow);
        let is_first = function_flow.is_none() && Some(at) < main_at && flow.awaited.is_empty();
        let starts_function = |&name: &Sym| {
            let is_spare = name != main
                && !targets.contains(&name)
                && program.meanings[name].func.is_none()
                && !is_made_up(&program.symbols[name]);
            called.contains(&name) || (is_spare && (is_first || flow.is_closed()))
        };
        if let Some(name) = statement.label().filter(starts_function) {
            let mut body = Body { loc: Some(statement.loc), ..Body::default() };
            body.statements.extend(targets.contains(&name).then_some(*statement));
            pieces.functions.push(LabelFunction {
                name,
                label: *statement,
                body,
                declared: Vec::new(),
                has_list: false,
            });
            function_flow.insert(Flow::default()).pass(program, statement);
            continue;
        }

        // The top level goes on where it jumps to, or without a `main:` where a function is over.
        let is_awaited = statement.address().is_some_and(|it| main_flow.awaited.contains(&it));
        let is_unclaimed = main_at.is_none() && statement.kind != Kind::Op(Op::Return);
        let resumes = flow.is_closed() && (is_awaited || is_unclaimed);
        if resumes || main_at == Some(at) {
            function_flow = None;
        }
        if let (Some(flow), Some(function)) = (&mut function_flow, pieces.functions.last_mut()) {
            flow.pass(program, statement);
            function.body.statements.push(*statement);
            continue;
        }
        main_flow.pass(program, statement);
        if main_at == Some(at) {
            drop_call_of_main(&mut pieces.main, main);
            pieces.prologue = pieces.main.len();
            if !targets.contains(&main) && at + 1 < statements.len() {
                continue;
            }
        }
        pieces.main.push(*statement);
    }
    pieces
}
