//! Whether two accesses in a function in SSA form can touch the same place.
//!
//! Kinds of storage are disjoint, except that a cell's address can be taken and so reach word
//! memory. So are regions of different types, and allocations that [`PointsTo`] tells apart. Two
//! addresses that add different constants to one value differ.

use std::sync::Arc;

use optc_ir::{Cell, Declarations, Function, GlobalId, Inst, Op, Operand, Type, Var};

use crate::{Analyses, Analysis, Defs, Description, Pointee, PointsTo, Site};

/// How many accesses a description compares with each other.
const MAX_DESCRIBED: usize = 256;

/// What an instruction reads or writes. [`Locations`] finds it, and [`Location::alias`] compares two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    storage: Storage,
    pointee: Option<Pointee>,
    /// The address or index is `base + offset`. Without an offset it is anywhere in the storage.
    base: Option<Operand>,
    offset: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Storage {
    /// A region that pointers of this type lead to.
    Region(Type),
    Words,
    Cell(Cell),
    Array(GlobalId),
    /// Whatever other code can reach.
    Anything,
}

/// How two locations relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alias {
    /// They never overlap.
    No,
    /// They might.
    May,
    /// They are the same place.
    Must,
}

/// Alias analysis: the [`Location`] of each access of a function in SSA form.
///
/// It stays usable while a pass replaces values by equal ones.
#[derive(Debug)]
pub struct Locations {
    defs: Arc<Defs>,
    points_to: Arc<PointsTo>,
}

impl Analysis for Locations {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Locations {
        Locations { defs: analyses.get(func, decls), points_to: analyses.get(func, decls) }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        let func = out.func;
        let mut accesses = Vec::new();
        for &block in &func.layout {
            for &inst in &func[block].body {
                let traits = func.traits(inst, out.decls);
                if traits.reads || traits.writes {
                    accesses.push((inst, self.of(func, inst), out.inst(block, inst)));
                }
            }
        }
        if accesses.len() > MAX_DESCRIBED {
            accesses.truncate(MAX_DESCRIBED);
            out.note(Site::Function, format!("only the first {MAX_DESCRIBED} accesses are shown"));
        }
        for &(inst, location, _) in &accesses {
            for (key, wanted) in [("must_alias", Alias::Must), ("may_alias", Alias::May)] {
                let others = accesses
                    .iter()
                    .filter(|&&(other, there, _)| other != inst && location.alias(there) == wanted);
                out.add(Site::Inst(inst), key, out.set(others, |(.., text)| text.clone()));
            }
        }
    }
}

impl Locations {
    /// The location that `inst` accesses. For a `free` it is the whole region, and for a call all
    /// that other code can reach.
    pub fn of(&self, func: &Function, inst: Inst) -> Location {
        let whole = |storage| Location { storage, pointee: None, base: None, offset: None };
        let (op, args) = (func.op(inst), func.args(inst));
        let (storage, pointee) = match op {
            Op::Get(cell) | Op::Set(cell) => {
                return Location { offset: Some(0), ..whole(Storage::Cell(cell)) };
            }
            Op::Load | Op::Store | Op::Free => {
                (Storage::Region(func.type_of(args[0])), self.points_to.get(args[0]))
            }
            Op::LoadWord | Op::StoreWord => (Storage::Words, self.points_to.get(args[0])),
            Op::GetElement(array) | Op::SetElement(array) => (Storage::Array(array), None),
            _ => return whole(Storage::Anything),
        };
        let (base, offset) = self.defs.split_offset(func, args[0]);
        Location { storage, pointee, base, offset: (op != Op::Free).then_some(offset) }
    }
}

impl Location {
    /// The variable that the address depends on.
    pub fn base_var(self) -> Option<Var> {
        self.base?.as_var()
    }

    /// Whether nothing can read it once the call has ended.
    pub fn is_local(self) -> bool {
        matches!(self.storage, Storage::Cell(Cell::Slot(_)))
            || self.pointee.is_some_and(Pointee::is_private)
    }

    /// How this location relates to `other`, given that a base that they share has one value: so
    /// within one trip of any loop that defines their [`base_var`](Self::base_var).
    pub fn alias(self, other: Location) -> Alias {
        use Storage::*;
        match (self.storage, other.storage) {
            _ if Pointee::are_apart(self.pointee, other.pointee) => Alias::No,
            (Anything, _) | (_, Anything) | (Words, Cell(_)) | (Cell(_), Words) => Alias::May,
            (a, b) if a != b => Alias::No,
            _ => match self.offset.zip(other.offset).filter(|_| self.base == other.base) {
                Some((a, b)) if a == b => Alias::Must,
                Some(_) => Alias::No,
                None => Alias::May,
            },
        }
    }
}
