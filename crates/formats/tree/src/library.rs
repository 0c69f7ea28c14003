//! What passes may assume of the ten library functions.

use optc_ir::Effects;

/// A library function.
pub(crate) struct Routine {
    pub(crate) params: usize,
    pub(crate) results: usize,
    pub(crate) effects: Effects,
    pub(crate) never_returns: bool,
}

/// The library function called `name` in any year. None of them writes to existing memory.
pub(crate) fn routine(name: &str) -> Option<Routine> {
    let (params, results, does) = match name {
        "_Iprint_pai" | "_Iprintln_pai" => (1, 0, READS | OBSERVABLE),
        "_Ireadln_ai" => (0, 1, OBSERVABLE | ALLOCATES | TRAPS),
        "_Igetchar_i" | "_Ieof_b" => (0, 1, OBSERVABLE),
        "_IunparseInt_aii" => (1, 1, ALLOCATES),
        "_IparseInt_t2ibai" => (1, 2, READS),
        "_xi_alloc" | "_eta_alloc" => (1, 1, ALLOCATES | TRAPS),
        "_xi_out_of_bounds" | "_eta_out_of_bounds" => (0, 0, OBSERVABLE | TRAPS),
        "_Iassert_pb" => (1, 0, TRAPS),
        _ => return None,
    };
    let mut effects = Effects::PURE;
    effects.reads = does & READS != 0;
    effects.allocates = does & ALLOCATES != 0;
    effects.observable = does & OBSERVABLE != 0;
    effects.always_returns = does & TRAPS == 0;
    Some(Routine { params, results, effects, never_returns: name.ends_with("_out_of_bounds") })
}

const READS: u8 = 1;
const ALLOCATES: u8 = 2;
const OBSERVABLE: u8 = 4;
const TRAPS: u8 = 8;
