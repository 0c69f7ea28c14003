//! The analyses, on small functions whose answers are worked out by hand.

use optc_ir::{
    Block, Const, Declarations, Edge, Function, FunctionBuilder, Inst, Op, Operand, Rel, Type, Var,
};

use crate::dataflow::{BitSet, BlockFlow, Dataflow, Direction, Intersection};
use crate::*;

fn analyse<A: Analysis>(func: &Function) -> A {
    A::compute(func, &Declarations::default(), &Analyses::new())
}

/// ```text
///        one := 1; copy := n; sum := n + one; spin := 0; i := 0
/// head:  again := one + n; if i < copy goto body else exit
/// body:  spin := spin + 1; i := i + one; one := one * one; goto head
/// exit:  return
/// ```
/// The product is there only if the loop `assigns_one`.
struct Loop {
    func: Function,
    head: Block,
    again: Inst,
    n: Var,
    one: Var,
    copy: Var,
    spin: Var,
    i: Var,
    sum: Var,
}

fn counting_loop(assigns_one: bool) -> Loop {
    let mut b = FunctionBuilder::new();
    let n = b.param("n", Type::INT);
    let [one, copy, spin, i] = ["one", "copy", "spin", "i"].map(|name| b.var(name, Type::INT));
    let [head, body, exit] = ["head", "body", "exit"].map(|name| b.block(name));
    b.copy(one, 1);
    b.copy(copy, n);
    let sum = b.value(Type::INT, Op::Add, &[n.into(), one.into()]);
    b.copy(spin, 0);
    b.copy(i, 0);
    b.start(head);
    let temp = b.temp(Type::INT);
    let again = b.assign(temp, Op::Add, &[one.into(), n.into()]);
    b.branch(Rel::Lt, i, copy, body, exit);
    b.start(body);
    b.assign(spin, Op::Add, &[spin.into(), 1.into()]);
    b.assign(i, Op::Add, &[i.into(), one.into()]);
    if assigns_one {
        b.assign(one, Op::Mul, &[one.into(), one.into()]);
    }
    b.jump(head);
    b.start(exit);
    b.ret(&[]);
    Loop { func: b.finish().unwrap(), head, again, n, one, copy, spin, i, sum }
}

#[test]
fn a_variable_that_only_feeds_itself_is_live_but_faint() {
    let Loop { func, head, spin, i, sum, .. } = counting_loop(false);
    let decls = Declarations::default();
    let (live, faint) = (analyse::<LiveVariables>(&func), analyse::<FaintVariables>(&func));
    let (mut live, mut faint) = (live.cursor(&decls), faint.cursor(&decls));
    assert!(live.enter(&func, head) && faint.enter(&func, head));
    assert_eq!([i, spin, sum].map(|var| live.is_live(var)), [true, true, false]);
    assert_eq!([i, spin, sum].map(|var| faint.is_faint(var)), [false, true, true]);
}

#[test]
fn a_copy_survives_a_loop_that_leaves_it_alone() {
    let Loop { func, head, n, copy, i, .. } = counting_loop(false);
    let (copies, decls) = (analyse::<AvailableCopies>(&func), Declarations::default());
    let mut cursor = copies.cursor(&decls);
    assert!(cursor.enter(&func, head));
    assert_eq!([copy, i].map(|var| cursor.source_of(var)), [Some(n), None]);
}

#[test]
fn an_assignment_on_the_back_edge_kills_an_expression() {
    for assigns_one in [false, true] {
        let Loop { func, head, again, sum, .. } = counting_loop(assigns_one);
        let (expressions, decls) =
            (analyse::<AvailableExpressions>(&func), Declarations::default());
        let mut cursor = expressions.cursor(&decls);
        assert!(cursor.seek(&func, head, again));
        let expected = if assigns_one { Availability::Missing } else { Availability::HeldIn(sum) };
        assert_eq!(cursor.availability(&Expression::of(&func, &decls, again).unwrap()), expected);
    }
}

#[test]
fn a_constant_survives_a_loop_that_recomputes_it() {
    let Loop { func, head, n, one, i, .. } = counting_loop(true);
    let (constants, decls) = (analyse::<Constants>(&func), Declarations::default());
    let mut cursor = constants.cursor(&decls);
    assert!(cursor.enter(&func, head));
    let expected = [Constant::Is(Const::Int(1)), Constant::Top, Constant::Top];
    assert_eq!([one, i, n].map(|var| cursor.value(var)), expected);
}

/// A chain of blocks, each of which makes a constant of its own from the one before.
fn chain(length: usize) -> (Function, Var) {
    let mut b = FunctionBuilder::new();
    let mut last = b.value(Type::INT, Op::Copy, &[0.into()]);
    for _ in 0..length {
        let next = b.unnamed_block();
        b.start(next);
        last = b.value(Type::INT, Op::Add, &[last.into(), 1.into()]);
    }
    let end = b.unnamed_block();
    b.start(end);
    b.ret(&[last.into()]);
    (b.finish().unwrap(), last)
}

#[test]
fn past_the_budget_nothing_crosses_blocks() {
    for (length, expected) in [(30, Constant::Is(Const::Int(30))), (3000, Constant::Top)] {
        let (func, last) = chain(length);
        let (constants, decls) = (analyse::<Constants>(&func), Declarations::default());
        let mut cursor = constants.cursor(&decls);
        assert!(cursor.enter(&func, *func.layout.last().unwrap()));
        assert_eq!(cursor.value(last), expected);
        assert_eq!(constants.is_block_local(), expected == Constant::Top);
    }
}

#[test]
fn the_sparse_solver_needs_no_budget() {
    let (func, last) = chain(3000);
    assert_eq!(analyse::<SparseConstants>(&func).value(last), Constant::Is(Const::Int(3000)));
}

#[test]
fn the_sparse_solver_tells_two_edges_to_one_block_apart() {
    for (condition, expected) in [(Some(true), Some(3)), (Some(false), Some(4)), (None, None)] {
        let mut b = FunctionBuilder::new();
        let unknown = b.param("c", Type::BOOL);
        let (join, value) = (b.block("join"), b.temp(Type::INT));
        let tested = condition.map_or(unknown.into(), |known| Const::Bool(known).into());
        let edges = [3, 4].map(|n| Edge { target: join, args: vec![Operand::int(n)] });
        b.terminate(Op::Branch(Rel::Eq), &[tested, Operand::TRUE], edges);
        b.start(join);
        b.ret(&[value.into()]);
        b.func()[join].params.push(value);
        let func = b.finish().unwrap();
        let constants = analyse::<SparseConstants>(&func);
        assert_eq!(constants.value(value).get(), expected.map(Const::Int));
        assert_eq!(constants.branch_outcome(&func, func.entry()), condition);
    }
}

/// Whether every path goes on to multiply, with all of the defaults.
struct WillMultiply;

impl BlockFlow for WillMultiply {
    type State = Intersection;
    type Facts = Intersection;
    const DIRECTION: Direction = Direction::Backward;

    fn new(_: &Function, _: &Declarations, _: &Analyses) -> Self {
        WillMultiply
    }

    fn top(&self) -> Intersection {
        Intersection(BitSet::empty(1))
    }

    fn step(&self, facts: &mut Intersection, func: &Function, _: &Declarations, inst: Inst) {
        if func.op(inst) == Op::Mul {
            facts.0.insert(0);
        }
    }
}

#[test]
fn a_simple_backward_analysis_sees_into_an_endless_loop() {
    for (op, expected) in [(Op::Mul, true), (Op::Add, false)] {
        let mut b = FunctionBuilder::new();
        let (n, endless) = (b.param("n", Type::INT), b.block("endless"));
        b.branch_or_continue(Rel::Gt, n, 0, endless);
        b.assign(n, Op::Mul, &[n.into(), n.into()]);
        b.ret(&[]);
        b.start(endless);
        b.assign(n, op, &[n.into(), n.into()]);
        b.jump(endless);
        let (func, decls) = (b.finish().unwrap(), Declarations::default());
        let solved = analyse::<Dataflow<WillMultiply>>(&func);
        let mut cursor = solved.cursor(&decls);
        assert!(cursor.enter(&func, func.entry()));
        assert_eq!(cursor.facts().0.contains(0), expected);
    }
}
