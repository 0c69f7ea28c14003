//! Writing Bril from IR that did not come straight from Bril.

use optc::formats::{Format, ReadOptions, Source, convert, read, write};
use optc_ir::{
    Const, FuncDecl, FunctionBuilder, Linkage, Module, Op, Operand, Port, Rel, Signature, Type,
};
use pretty_assertions::assert_eq;

/// A module of one function `f`, whose first parameter is `a: int`.
fn function(results: &[Type], build: impl FnOnce(&mut FunctionBuilder, Operand)) -> Module {
    let mut module = Module::new();
    let signature = Signature::new([Type::INT], results);
    let id = module.declare(FuncDecl::new("f", signature, Linkage::Exported));
    let mut builder = FunctionBuilder::new();
    let a = builder.param("a", Type::INT);
    build(&mut builder, a.into());
    module.define(id, builder.finish().unwrap());
    module
}

/// The module as Bril, which must be readable, or else the error.
fn bril(mut module: Module) -> String {
    convert(&mut module, Format::Bril);
    let written = write(&module).inspect(|text| {
        read(&Source::new("written", text), &ReadOptions::default()).unwrap();
    });
    written.unwrap_or_else(|error| error.to_string())
}

#[test]
fn a_function_with_a_result_always_has_a_ret() {
    let module = function(&[Type::BOOL], |b, _| {
        let forever = b.unnamed_block();
        b.start(forever);
        b.jump(forever);
    });
    let expected = "@f(a: int): bool {\n.b1:\n  jmp .b1;\n  \
                    unreachable: bool = id unreachable;\n  ret unreachable;\n}\n";
    assert_eq!(bril(module), expected);
}

#[test]
fn an_unreachable_end_does_not_fall_into_the_next_block() {
    let module = function(&[Type::INT], |b, a| {
        b.terminate(Op::Unreachable, &[], []);
        b.ret(&[a]);
    });
    let expected = "@f(a: int): int {\n  unreachable: int = id unreachable;\n  ret unreachable;\n  ret a;\n}\n";
    assert_eq!(bril(module), expected);
}

#[test]
fn implicit_jumps_and_returns_are_spelled_once_they_move() {
    let source = Source::new("test", "@f { .a: nop; .b: print; }");
    let mut module = read(&source, &ReadOptions::default()).unwrap().module;
    let id = module.decls.function_named("f").unwrap();
    module.body_mut(id).unwrap().layout.swap(1, 2);
    assert_eq!(bril(module), "@f {\n  jmp .a;\n.b:\n  print;\n  ret;\n.a:\n  nop;\n  jmp .b;\n}\n");
}

#[test]
fn inputs_become_parameters_and_live_outs_are_printed() {
    let port = |name: &str| Port { name: name.to_owned(), ty: Type::INT };
    let mut module = Module::new();
    let id = module.declare(FuncDecl::new("top", Signature::default(), Linkage::Exported));
    module.decls.entry = Some(id);
    module.decls.outputs = vec![port("y"), port("x")];
    let mut b = FunctionBuilder::new();
    let [y, x] = ["y", "x"].map(|name| {
        let var = b.var(name, Type::INT);
        b.assign(var, Op::Input(module.decls.inputs.push(port(name))), &[]);
        var
    });
    b.assign(y, Op::Sub, &[x.into(), y.into()]);
    b.terminate(Op::Halt, &[y.into(), x.into()], []);
    module.define(id, b.finish().unwrap());
    let expected =
        "@main(x: int, y: int) {\n  y: int = sub x y;\n  print x;\n  print y;\n  ret;\n}\n";
    assert_eq!(bril(module), expected);
}

#[test]
fn what_bril_lacks_is_refused() {
    let refusal = |ty, op, operands: &dyn Fn(Operand) -> Vec<Operand>| {
        let error = bril(function(&[], |b, a| {
            let x = b.var("x", ty);
            b.assign(x, op, &operands(a));
            b.ret(&[]);
        }));
        let (quotation, why) = error.rsplit_once("`: ").expect("it is an error");
        assert!(quotation.starts_with("bril cannot write `x"), "{error}");
        why.to_owned()
    };
    let nan = Const::float(f64::NAN).into();
    assert_eq!(refusal(Type::INT, Op::Shl, &|a| vec![a, a]), "it has no such operation");
    assert_eq!(refusal(Type::INT, Op::And, &|a| vec![a, a]), "it has no such operation");
    assert_eq!(
        refusal(Type::BOOL, Op::Compare(Rel::Ne), &|a| vec![a, a]),
        "it has no such operation"
    );
    assert_eq!(
        refusal(Type::INT, Op::Add, &|a| vec![a, 1.into()]),
        "its operands must be variables"
    );
    assert_eq!(refusal(Type::FLOAT, Op::Copy, &|_| vec![nan]), "it has no literal for this value");
}
