//! An analysis of your own, which tells even from odd: `cargo run --example parity < FILE`.
use optc::ir::{Const, Op};
use optc::textbook::{Fact, Lattice, Specification, program::*, tabulate};
use std::collections::BTreeMap;

#[derive(Clone, PartialEq)]
pub(crate) struct Bits(BTreeMap<Variable, i64>); // The lowest bit of each variable, if known.
impl Lattice for Bits {
    fn join(&mut self, other: &Bits) -> bool {
        self.0.extract_if(.., |x, bit| other.0.get(x) != Some(bit)).count() > 0
    }
}

pub(crate) struct Parity<'a>(pub &'a Program);
impl Specification for Parity<'_> {
    type State = Bits;
    fn boundary(&self, _: Proc) -> Bits {
        Bits(BTreeMap::new())
    }
    fn transfer(&self, point: Point, Bits(known): &Bits) -> Option<Bits> {
        let (x, value) = match self.0[point].statement {
            Statement::Assign(Place::Variable(x), value) => (x, value),
            Statement::Assign(..) | Statement::Resume(_) => return Some(Bits(BTreeMap::new())),
            _ => return Some(Bits(known.clone())),
        };
        let mut bits = BTreeMap::<Expr, Option<i64>>::new();
        for expr in self.0.exprs().within([value]) {
            let bit = match &self.0.exprs()[expr] {
                ExprData::Const(Const::Int(n)) => Some(n & 1),
                ExprData::Variable(y) => known.get(y).copied(),
                ExprData::Apply(Op::Add, e) => e.iter().try_fold(0, |a, b| Some(a ^ bits[b]?)),
                ExprData::Apply(Op::Mul, e) => e.iter().find_map(|a| bits[a].filter(|&b| b == 0)),
                _ => None,
            };
            bits.insert(expr, bit);
        }
        let others = known.clone().into_iter().filter(|&(y, _)| y != x);
        Some(Bits(others.chain(bits[&value].map(|bit| (x, bit))).collect()))
    }
    fn describe(&self, proc: Proc, Bits(known): &Bits) -> Fact {
        let word = |x| known.get(&x).map_or("top", |&bit| if bit == 0 { "even" } else { "odd" });
        Fact::state(self.0.scope(proc).map(|x| (self.0.name(x), word(x))))
    }
}
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = &Program::new(&optc::parse(&std::io::read_to_string(std::io::stdin())?)?);
    let table = tabulate("parity", program, &Parity(program), &Default::default())?;
    Ok(optc::report::write(&table, optc::report::Format::Table, std::io::stdout())?)
}
