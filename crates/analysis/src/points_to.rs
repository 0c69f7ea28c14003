//! Which allocations each pointer of a function in SSA form can lead into.
//!
//! Pointers that flow into one another form a class, and a class points to the allocations among
//! its members (Steensgaard). A class *escapes* when a member goes where the function cannot follow
//! it, and is *foreign* when a member comes from there. Leaving an allocation is undefined, so an
//! allocation that never escapes is reached only through its own class.
//!
//! An address in word memory is an integer. It is followed only through sums with other integers,
//! and any other use is an escape.

use optc_graph::{UnionFind, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Declarations, Function, Inst, Op, Operand, Var};

use crate::{Analyses, Analysis, Cfg, Description};

/// What is true of some member of a class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Class {
    escapes: bool,
    is_foreign: bool,
    is_read: bool,
    /// It lies at an unknown place: a parameter, or a variable distance from another.
    is_vague: bool,
}

/// Where a pointer leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointee {
    name: Var,
    class: Class,
    /// The allocation that it was computed from, and its constant distance from the start.
    pub exact: Option<(Inst, i64)>,
}

impl Pointee {
    /// Whether it leads only to allocations of this call, which no other code can reach.
    pub fn is_private(self) -> bool {
        !self.class.escapes && !self.class.is_foreign
    }

    /// Whether anything can read what it leads to.
    pub fn may_be_read(self) -> bool {
        self.class.is_read || !self.is_private()
    }

    /// Whether it leads to a private allocation, all of whose pointers are [`exact`](Self::exact).
    pub fn is_scalar(self) -> bool {
        self.is_private() && !self.class.is_vague
    }

    /// Whether the two surely lead into different allocations. `None` is a pointer from outside.
    pub fn are_apart(a: Option<Pointee>, b: Option<Pointee>) -> bool {
        match (a, b) {
            (Some(a), Some(b)) => match (a.exact, b.exact) {
                (Some((a, _)), Some((b, _))) => a != b,
                _ if a.name == b.name => false,
                _ => {
                    a.is_private() || b.is_private() || !(a.class.is_foreign || b.class.is_foreign)
                }
            },
            (Some(known), None) | (None, Some(known)) => known.is_private(),
            (None, None) => false,
        }
    }
}

/// The [`Pointee`] of each pointer, in a function that allocates.
#[derive(Debug, Default)]
pub struct PointsTo(Option<SecondaryMap<Var, Option<Pointee>>>);

impl PointsTo {
    /// Where `pointer` leads, if anything is known of that.
    #[inline]
    pub fn get(&self, pointer: Operand) -> Option<Pointee> {
        self.0.as_ref()?[pointer.as_var()?]
    }

    /// Whether the function allocates nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

impl Analysis for PointsTo {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> PointsTo {
        let allocates = |&inst: &Inst| matches!(func.op(inst), Op::Alloc | Op::AllocWords);
        if !func.layout.iter().any(|&block| func[block].body.iter().any(allocates)) {
            return PointsTo::default();
        }
        // Each pointer starts in a class of its own.
        let mut flows = Flows {
            func,
            members: table(func.var_bound(), None),
            classes: UnionFind::new(func.var_bound()),
        };
        for var in func.vars().filter(|&var| func[var].ty.is_pointer()) {
            flows.add(var, None);
        }
        func.params().iter().for_each(|&param| flows.mark(param.into(), |it| it.is_foreign = true));
        // Unite the pointers that flow into one another, and note what happens to each.
        for &block in analyses.get::<Cfg>(func, decls).reverse_postorder() {
            func[block].insts().for_each(|inst| flows.step(inst));
            for edge in &func[block].edges {
                for (&param, &arg) in func[edge.target].params.iter().zip(&edge.args) {
                    flows.pass(param, arg);
                }
            }
        }
        flows.finish()
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add_to_definitions("points_to", |out, var| {
            let pointee = self.get(var.into())?;
            let privacy = if pointee.is_private() { "private" } else { "shared" };
            Some(match pointee.exact {
                Some((allocation, offset)) => {
                    let start = out.operand(out.func.results(allocation)[0]);
                    format!("offset {offset} in the {privacy} allocation of {start}")
                }
                None => format!("the {privacy} class of {}", out.operand(pointee.name)),
            })
        });
    }
}

struct Flows<'a> {
    func: &'a Function,
    /// Until the end, each holds only what is true of that member itself.
    members: SecondaryMap<Var, Option<Pointee>>,
    classes: UnionFind<Var>,
}

impl Flows<'_> {
    fn add(&mut self, var: Var, exact: Option<(Inst, i64)>) {
        self.members[var] = Some(Pointee { name: var, class: Class::default(), exact });
    }

    fn member(&self, operand: Operand) -> Option<Pointee> {
        self.members[operand.as_var()?]
    }

    fn mark(&mut self, operand: Operand, change: impl FnOnce(&mut Class)) {
        if let Some(var) = operand.as_var()
            && let Some(member) = &mut self.members[var]
        {
            change(&mut member.class);
        }
    }

    fn escape(&mut self, operand: Operand) {
        // With an address in hand, other code can compute the distance to any other block.
        let is_address = !self.func.type_of(operand).is_pointer();
        self.mark(operand, |it| {
            it.escapes = true;
            it.is_foreign |= is_address;
        });
    }

    fn pass(&mut self, param: Var, arg: Operand) {
        match arg {
            _ if !self.func[param].ty.is_pointer() => return self.escape(arg),
            Operand::Var(var) => _ = self.classes.union(param, var),
            Operand::Const(_) => {}
        }
        self.mark(param.into(), |it| it.is_vague = true);
    }

    fn step(&mut self, inst: Inst) {
        let (args, results) = (self.func.args(inst), self.func.results(inst));
        let is_member = |arg| self.member(arg).is_some();
        match (self.func.op(inst), args) {
            (Op::Alloc | Op::AllocWords, &[size]) => {
                self.escape(size);
                return self.add(results[0], Some((inst, 0)));
            }
            (Op::Copy, &[base]) if is_member(base) => {
                return self.derive(results[0], base, 0.into());
            }
            (Op::PtrAdd | Op::Add, &[base, distance]) | (Op::Add, &[distance, base])
                if is_member(base) && !is_member(distance) =>
            {
                return self.derive(results[0], base, distance);
            }
            (Op::Sub, &[base, Operand::Const(optc_ir::Const::Int(back))]) if is_member(base) => {
                return self.derive(results[0], base, back.wrapping_neg().into());
            }
            (Op::Load | Op::LoadWord, &[from]) => self.mark(from, |it| it.is_read = true),
            (Op::Store | Op::StoreWord, &[_, value]) => self.escape(value),
            (Op::Free, _) => {}
            _ => args.iter().for_each(|&arg| self.escape(arg)),
        }
        results.iter().for_each(|&result| self.mark(result.into(), |it| it.is_foreign = true));
    }

    fn derive(&mut self, result: Var, base: Operand, distance: Operand) {
        let Some(Pointee { name, exact, .. }) = self.member(base) else { return };
        let exact = exact.zip(distance.as_int()).map(|((at, a), b)| (at, a.wrapping_add(b)));
        self.add(result, exact);
        self.mark(result.into(), |it| it.is_vague = exact.is_none());
        self.classes.union(name, result);
    }

    /// Gives every member what is true of any member of its class.
    fn finish(mut self) -> PointsTo {
        let mut shared = table(self.func.var_bound(), Class::default());
        for member in self.members.values_mut().flatten() {
            member.name = self.classes.find(member.name);
            let all = &mut shared[member.name];
            all.escapes |= member.class.escapes;
            all.is_foreign |= member.class.is_foreign;
            all.is_read |= member.class.is_read;
            all.is_vague |= member.class.is_vague;
        }
        self.members.values_mut().flatten().for_each(|it| it.class = shared[it.name]);
        PointsTo(Some(self.members))
    }
}
