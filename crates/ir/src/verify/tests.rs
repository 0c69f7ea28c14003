//! Each test breaks one invariant of a sound module.

use cranelift_entity::EntityRef;

use crate::*;

/// `f(x) { if x < 0 { y := -x; return y } return x }`.
fn absolute(form: Form) -> Module {
    let mut b = FunctionBuilder::new();
    let (x, y, done) = (b.param("x", Type::INT), b.var("y", Type::INT), b.block("done"));
    b.branch_or_continue(Rel::Ge, x, 0, done);
    b.set_loc(Some(Loc::new(2, 1)));
    b.assign(y, Op::Neg, &[x.into()]);
    b.ret(&[y.into()]);
    b.start(done);
    b.ret(&[x.into()]);
    let mut func = b.finish().unwrap();
    func.form = form;
    let mut module = Module::new();
    let signature = Signature::new([Type::INT], [Type::INT]);
    let id = module.declare(FuncDecl::new("f", signature, Linkage::Exported));
    module.define(id, func);
    assert_eq!(module.verify(), Ok(()));
    module
}

/// `damage` gets the function and its negation.
#[track_caller]
fn rejects(form: Form, expected: &str, damage: impl FnOnce(&mut Function, Inst)) -> VerifyError {
    let mut module = absolute(form);
    let func = module.body_mut(FuncId::new(0)).unwrap();
    damage(func, func[func.layout[1]].body[0]);
    let error = module.verify().unwrap_err();
    assert!(error.message.contains(expected), "{error}");
    error
}

#[test]
fn structure() {
    let (form, entry) = (Form::Mutable, Block::new(0));
    rejects(form, "no entry block", |f, _| f.layout.clear());
    rejects(form, "twice", |f, _| f.layout.push(entry));
    rejects(form, "not in the layout", |f, _| f.layout.truncate(2));
    rejects(form, "leads to the entry", |f, _| f[entry].edges[0].target = entry);
    rejects(form, "cannot have 0 edges", |f, _| f[entry].edges.clear());
    rejects(form, "two places", |f, neg| f[entry].body.push(neg));
    rejects(form, "middle of a block", |f, neg| f.replace(neg, Op::Jump, &[]));
    rejects(form, "outside the entry", |f, neg| f.replace(neg, Op::Input(InputId::new(0)), &[]));
}

#[test]
fn wild_ids() {
    let form = Form::Ssa;
    rejects(form, "does not exist", |f, _| f.layout.push(Block::new(99)));
    rejects(form, "does not exist", |f, _| f[Block::new(0)].body.push(Inst::new(99)));
    rejects(form, "does not exist", |f, neg| f.set_results(neg, &[Var::new(99)]));
    let get = Op::Get(Cell::Slot(Slot::new(0)));
    rejects(form, "not declared", |f, neg| f.replace(neg, get, &[]));
}

#[test]
fn types() {
    let with = |expected, op, args: &[Operand]| {
        rejects(Form::Mutable, expected, |f, neg| f.replace(neg, op, args))
    };
    let error = with("has bool as operand 1, but needs int", Op::Neg, &[Operand::TRUE]);
    assert_eq!((error.loc, error.inst.is_some()), (Some(Loc::new(2, 1)), true));
    with("has 1 operand, but needs 2", Op::Add, &[1.into()]);
    with("has int as result 1, but needs bool", Op::Copy, &[Operand::TRUE]);
    with("needs a pointer", Op::Load, &[1.into()]);
    with("needs float", Op::Flag(Rel::FLt), &[1.into(), 2.into()]);
    with("has 0 arguments, but needs 1", Op::Call(FuncId::new(0)), &[]);
    rejects(Form::Ssa, "1 edge argument", |f, _| f[Block::new(0)].edges[0].args.push(1.into()));
}

#[test]
fn ssa_form() {
    let (x, y) = (Var::new(0), Var::new(1));
    rejects(Form::Ssa, "defines `x` a second time", |f, neg| f.set_results(neg, &[x]));
    rejects(Form::Ssa, "uses `y`", |f, neg| f.args_mut(neg)[0] = y.into());
    rejects(Form::Ssa, "uses `y`", |f, _| f.args_mut(f[f.layout[2]].terminator())[0] = y.into());
    rejects(Form::Ssa, "unreachable", |f, _| f.fold_branch(f.entry(), true));
}

#[test]
fn declarations() {
    for (name, expected) in
        [("f", "two functions are named `f`"), ("g", "function `g` has no body")]
    {
        let mut module = absolute(Form::Mutable);
        module.declare(FuncDecl::new(name, Signature::default(), Linkage::Internal));
        assert_eq!(module.verify().unwrap_err().message, expected);
    }
}
