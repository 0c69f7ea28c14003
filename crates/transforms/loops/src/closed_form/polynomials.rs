//! The recurrences of a loop, solved as polynomials in the number of trips.
//!
//! If a trip adds to `p` something of degree `d` that does not depend on `p`, then `p` has degree
//! `d + 1`. By Newton's formula, which holds in any ring, the sum of that addend `f` over `n` trips
//! is `f(0) * C(n, 1) + Δf(0) * C(n, 2) + Δ²f(0) * C(n, 3)`. The differences come from evaluating
//! the first few trips, which is harmless anywhere.

use optc_analysis::{Defs, LoopBodies};
use optc_ir::{Block, Function, Op, Operand, Type, Var};
use optc_rewrite::Emitter;

/// Enough for a sum of squares.
const MAX_DEGREE: usize = 3;

/// An addition, subtraction or multiplication in the loop.
#[derive(Clone, Copy)]
struct Arithmetic {
    result: Var,
    op: Op,
    args: [Operand; 2],
}

/// A parameter of the header.
struct Recurrence {
    param: Var,
    /// What the back edge gives it.
    next: Operand,
    degree: usize,
}

pub(super) struct Polynomials {
    recurrences: Vec<Recurrence>,
    /// In the order that a trip runs it.
    arithmetic: Vec<Arithmetic>,
}

/// A value as `multiple * p` plus something of a degree, for one parameter `p`.
#[derive(Clone, Copy)]
struct Shape {
    multiple: i32,
    degree: usize,
}

impl Polynomials {
    /// There are none unless every parameter of `header` is one.
    pub(super) fn of(
        func: &Function,
        defs: &Defs,
        bodies: &LoopBodies,
        header: Block,
    ) -> Option<Self> {
        let back = bodies.back_edges(header).next()?;
        let nexts = &func[back.source].edges[back.index as usize].args;
        let as_arithmetic = |&inst: &optc_ir::Inst| {
            let (op, args) = match (func.op(inst), func.args(inst)) {
                (op @ (Op::Add | Op::Sub | Op::Mul), &[a, b]) => (op, [a, b]),
                (Op::Neg, &[a]) => (Op::Sub, [0.into(), a]),
                _ => return None,
            };
            Some(Arithmetic { result: func.results(inst)[0], op, args })
        };
        let insts = bodies.blocks(header).iter().flat_map(|&block| &func[block].body);
        let arithmetic = insts.filter_map(as_arithmetic).collect();
        let mut found = Polynomials { recurrences: Vec::new(), arithmetic };

        // Each round solves the recurrences whose addends need only those solved before.
        let params = &func[header].params;
        let is_fixed = |operand| bodies.is_invariant(defs, header, operand);
        let mut open: Vec<_> = params.iter().copied().zip(nexts.iter().copied()).collect();
        for _ in 0..MAX_DEGREE {
            for (param, next) in std::mem::take(&mut open) {
                match found.shape(param, next, is_fixed) {
                    Some(Shape { multiple: 1, degree })
                        if degree < MAX_DEGREE && func[param].ty == Type::INT =>
                    {
                        found.recurrences.push(Recurrence { param, next, degree: degree + 1 });
                    }
                    _ => open.push((param, next)),
                }
            }
        }
        found.recurrences.sort_by_key(|it| params.iter().position(|&param| param == it.param));
        open.is_empty().then_some(found)
    }

    pub(super) fn degree(&self) -> usize {
        self.recurrences.iter().map(|recurrence| recurrence.degree).max().unwrap_or(0)
    }

    fn shape(&self, param: Var, of: Operand, is_fixed: impl Fn(Operand) -> bool) -> Option<Shape> {
        let others =
            self.recurrences.iter().map(|it| (it.param, Shape { multiple: 0, degree: it.degree }));
        let mut shapes: Vec<_> =
            others.chain([(param, Shape { multiple: 1, degree: 0 })]).collect();
        let find = |shapes: &[(Var, Shape)], operand| match is_fixed(operand) {
            true => Some(Shape { multiple: 0, degree: 0 }),
            false => shapes.iter().find(|it| operand == it.0.into()).map(|it| it.1),
        };
        for &Arithmetic { result, op, args } in &self.arithmetic {
            let [Some(a), Some(b)] = args.map(|arg| find(&shapes, arg)) else { continue };
            let (multiple, degree) = match op {
                Op::Add => (a.multiple + b.multiple, a.degree.max(b.degree)),
                Op::Sub => (a.multiple - b.multiple, a.degree.max(b.degree)),
                _ if (a.multiple, b.multiple) == (0, 0) => (0, a.degree + b.degree),
                _ => continue,
            };
            shapes.push((result, Shape { multiple, degree }));
        }
        find(&shapes, of)
    }

    /// The parameters after `trips` trips from `starts`.
    pub(super) fn after(
        &self,
        func: &mut Function,
        out: &mut Emitter<'_>,
        starts: &[Operand],
        trips: Operand,
    ) -> Vec<Operand> {
        // Evaluate the addends of the first few trips.
        let (mut values, mut addends) = (starts.to_vec(), vec![Vec::new(); starts.len()]);
        for _ in 0..self.degree() {
            let added: Vec<_> =
                (0..values.len()).map(|at| self.addend(func, out, &values, at)).collect();
            for (at, addend) in added.into_iter().enumerate() {
                addends[at].push(addend);
                values[at] = out.value(func, Op::Add, &[values[at], addend]);
            }
        }

        // Sum their differences, by Newton's formula.
        let binomials = binomials(func, out, trips, self.degree());
        let mut finals = starts.to_vec();
        for (at, mut differences) in addends.into_iter().enumerate() {
            for &binomial in &binomials[..self.recurrences[at].degree] {
                let term = out.value(func, Op::Mul, &[binomial, differences[0]]);
                finals[at] = out.value(func, Op::Add, &[finals[at], term]);
                let difference = |pair: &[Operand]| out.value(func, Op::Sub, &[pair[1], pair[0]]);
                differences = differences.windows(2).map(difference).collect();
            }
        }
        finals
    }

    /// What a trip from `values` adds to one parameter: its next value if it were zero.
    fn addend(
        &self,
        func: &mut Function,
        out: &mut Emitter<'_>,
        values: &[Operand],
        at: usize,
    ) -> Operand {
        let mut known: Vec<_> =
            self.recurrences.iter().map(|it| it.param).zip(values.iter().copied()).collect();
        known[at].1 = 0.into();
        let find = |known: &[(Var, Operand)], operand| {
            known.iter().find(|it| operand == it.0.into()).map_or(operand, |it| it.1)
        };
        let next = self.recurrences[at].next;
        let mut needed: Vec<Arithmetic> = Vec::new();
        for &inst in self.arithmetic.iter().rev() {
            let result = inst.result.into();
            if next == result || needed.iter().any(|user| user.args.contains(&result)) {
                needed.push(inst);
            }
        }
        for &Arithmetic { result, op, args } in needed.iter().rev() {
            known.push((result, out.value(func, op, &args.map(|arg| find(&known, arg)))));
        }
        find(&known, next)
    }
}

/// `C(n, 1)` to `C(n, count)`. The second needs `n` not to be negative, and the third to be small.
fn binomials(func: &mut Function, out: &mut Emitter<'_>, n: Operand, count: usize) -> Vec<Operand> {
    let mut value = |op, a: Operand, b: Operand| out.value(func, op, &[a, b]);
    let mut binomials = vec![n];
    if count >= 2 {
        // One of `n` and `n - 1` is even, and is halved before the product can wrap.
        let half = value(Op::Div, n, 2.into());
        let rest = value(Op::Sub, n, half);
        let doubled = value(Op::Add, rest, rest);
        let odd = value(Op::Sub, doubled, 1.into());
        binomials.push(value(Op::Mul, half, odd));
    }
    if count >= 3 {
        let third = value(Op::Sub, n, 2.into());
        let product = value(Op::Mul, binomials[1], third);
        binomials.push(value(Op::Div, product, 3.into()));
    }
    binomials
}
