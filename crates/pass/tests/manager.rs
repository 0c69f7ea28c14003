//! The manager, driven with toy passes.

use std::sync::Arc;

use optc_analysis::Cfg;
use optc_ir::{Form, FuncDecl, Function, FunctionBuilder, Linkage, Module, Op, Signature};
use optc_pass::*;

struct Toy(PassInfo, fn(&mut Function, &mut Context<'_>) -> Change);

impl FunctionPass for Toy {
    fn info(&self) -> PassInfo {
        self.0
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        assert!(self.0.form.is_none_or(|form| form == func.form));
        self.1(func, cx)
    }
}

fn toy(name: &'static str, run: fn(&mut Function, &mut Context<'_>) -> Change) -> Toy {
    Toy(PassInfo::new(name, ""), run)
}

fn set_form(func: &mut Function, form: Form) -> Change {
    Change::Instructions.when(std::mem::replace(&mut func.form, form) != form)
}

/// Deletes the last instruction of the entry block's body.
fn pop(func: &mut Function) -> Change {
    let entry = func.entry();
    Change::Instructions.when(func[entry].body.pop().is_some())
}

struct PopAll;

impl ModulePass for PopAll {
    fn info(&self) -> PassInfo {
        PassInfo::new("pop-all", "").on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        for (id, func) in module.split_mut().2 {
            assert_eq!(func.form, Form::Ssa);
            cx.function_changed(id, pop(func));
        }
    }
}

fn registry() -> Registry {
    let mut registry = Registry::new(
        toy("in", |func, _| set_form(func, Form::Ssa)),
        toy("out", |func, _| set_form(func, Form::Mutable)),
        toy("fit", |_, _| Change::None),
    );
    registry.add(Toy(PassInfo::new("sparse", "").on(Form::Ssa), |_, _| Change::None));
    registry.add(Toy(PassInfo::new("pop", "").on(Form::Mutable), |func, _| pop(func)));
    registry.add(toy("restless", |_, _| Change::Instructions));
    registry.add(toy("crash", |_, _| panic!("oh no")));
    registry.add(toy("damage", |func, _| {
        func.layout.clear();
        Change::ControlFlow
    }));
    registry.add(toy("cache", |func, cx| {
        let first = cx.analysis::<Cfg>(func);
        cx.invalidate(Change::Instructions);
        assert!(Arc::ptr_eq(&first, &cx.analysis(func)));
        cx.invalidate(Change::ControlFlow);
        assert!(!Arc::ptr_eq(&first, &cx.analysis(func)));
        Change::None
    }));
    registry.add_module_pass(PopAll);
    registry
}

/// Runs `passes` on `functions` functions of three `nop`s each, and tells how often each ran.
fn runs(passes: &str, functions: usize, parallel: bool) -> Result<String, PassError> {
    let mut module = Module::new();
    for number in 0..functions {
        let mut b = FunctionBuilder::new();
        for _ in 0..3 {
            b.emit(Op::Nop, &[], &[]);
        }
        b.ret(&[]);
        let decl = FuncDecl::new(format!("f{number}"), Signature::default(), Linkage::Exported);
        let id = module.declare(decl);
        module.define(id, b.finish().unwrap());
    }
    let mut options = Options::default();
    options.verify_each = true;
    options.parallel = parallel;
    let report = Pipeline::parse(passes, &registry()).unwrap().run(&mut module, &options)?;
    let rows = report.passes().iter().map(|row| format!("{}:{}", row.name, row.runs));
    Ok(rows.collect::<Vec<_>>().join(" "))
}

#[test]
fn passes_run_as_often_as_needed() {
    for (passes, expected) in [
        ("", "out:1 fit:1"),
        ("cache", "cache:1 out:1 fit:1"),
        ("sparse,sparse,pop", "in:1 sparse:2 out:2 pop:1 fit:1"),
        ("pop,in", "pop:1 in:1"),
        ("repeat(pop,cache,cache)", "pop:4 cache:6 out:1 fit:1"),
        ("repeat(pop,sparse)", "pop:4 in:3 sparse:3 out:4 fit:1"),
        ("repeat(restless)", "restless:32 out:1 fit:1"),
        ("repeat(pop-all,pop)", "in:3 pop-all:3 out:3 pop:2 fit:1"),
    ] {
        assert_eq!(runs(passes, 1, false).unwrap(), expected, "{passes}");
    }
}

#[test]
fn faults_name_the_pass_and_the_first_function_on_any_thread_count() {
    for parallel in [false, true] {
        let error = |passes| runs(passes, 1000, parallel).unwrap_err().to_string();
        assert_eq!(error("pop,crash"), "pass `crash` panicked in function `f0`: oh no");
        assert!(error("damage,pop").starts_with("pass `damage` left invalid IR: in function `f0`"));
        assert_eq!(runs("repeat(pop)", 1000, parallel).unwrap(), "pop:4000 out:1000 fit:1000");
    }
}

#[test]
fn pipelines_parse_or_say_where_they_are_wrong() {
    let parse = |text: &str| Pipeline::parse(text, &registry());
    assert_eq!(parse(" pop , repeat ( in,out ) ").unwrap().to_string(), "pop,repeat(in,out)");
    for (text, expected) in [
        ("pop,pip", "column 5: there is no pass `pip`; did you mean `pop`?"),
        ("zzz", "column 1: there is no pass `zzz`; expected one of in, out, fit"),
        ("pop,", "column 5: expected the name of a pass"),
        ("pop)", "column 4: expected `,` or the end"),
        ("repeat", "column 7: expected `(`"),
        ("repeat(pop", "column 11: expected `,` or `)`"),
        (&"repeat(".repeat(100_000), "column 29: `repeat` nests at most"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}
