//! The pieces of code that a scaled program repeats.

/// A few lines of a listing, in which `;` ends a line and these words stand for others:
///
/// | word | meaning |
/// |---|---|
/// | `{id}` | a suffix that only this copy has |
/// | `{last}` | the suffix of the copy before; the first copy's is its own |
/// | `{far}` | the suffix of some copy that is far from this one |
/// | `{k}` | the number of the copy, from 1 |
/// | `{many}` | `x` as many times as there are copies |
/// | `{params}` | as many distinct names |
///
/// The code may use the inputs `a` and `n`, the variables `x`, `y` and `flag`, the array of words at
/// `cells`, the label `exit`, and `again`, the function that it may itself be part of.
#[derive(Debug)]
pub struct Motif {
    pub name: &'static str,
    /// Functions, written once.
    pub shared: &'static str,
    /// Functions, written for each copy.
    pub functions: &'static str,
    /// What comes before all copies.
    pub setup: &'static str,
    /// The two halves of a copy, between which other copies may nest.
    pub open: &'static str,
    pub close: &'static str,
    /// What may come after all copies, to keep their variables live.
    pub uses: &'static str,
}

const fn code(name: &'static str, open: &'static str, close: &'static str) -> Motif {
    Motif { name, shared: "", functions: "", setup: "", open, close, uses: "" }
}

/// A motif whose copies have a variable each.
const fn with_variable(name: &'static str, open: &'static str, close: &'static str) -> Motif {
    Motif { setup: "v{id} := {k}", uses: "print v{id}", ..code(name, open, close) }
}

/// A motif whose copies have a word of memory each.
const fn with_cell(name: &'static str, open: &'static str, close: &'static str) -> Motif {
    Motif { uses: "y := {k} * 8; y := cells + y; y := *y; print y", ..code(name, open, close) }
}

pub const ALL: &[Motif] = &[
    // Branches.
    code("guarded-exit", "read y; if y < 0 goto exit", ""),
    code("guard", "if x > {k} goto G{id}; x := x + a", "G{id}:"),
    code("flag-test", "if flag goto F{id}; read flag; print {k}", "F{id}:"),
    code("switch", "if a != {k} goto S{id}; x := {k}; goto exit; S{id}:", ""),
    code(
        "flag-set-and-tested",
        "flag := 0; if x < {k} goto A{id}; flag := 1; A{id}: if flag goto B{id}; read x",
        "B{id}:",
    ),
    code("tangle", "T{id}: x := x + 1; if x == {k} goto T{far}", ""),
    code("jump-chain", "if x == {k} goto J{id}", "J{id}:"),
    code("assertion", "y := a - {k}; assert y < n", ""),
    with_variable(
        "diamond",
        "if x < {k} goto D{id}; v{id} := x + 1",
        "goto M{id}; D{id}: v{id} := x * 3; M{id}:",
    ),
    // Values.
    with_variable("product", "v{id} := a * {k}", ""),
    with_variable("counter-and-exit", "v{id} := v{id} + {k}; if v{id} > n goto exit", ""),
    with_variable("copy-chain", "v{id} := v{last}", "v{last} := x"),
    with_variable("running-sum", "v{id} := v{last} + x; x := v{id} - a", ""),
    with_variable(
        "partial-redundancy",
        "if x < {k} goto P{id}; x := a * {k}",
        "P{id}: v{id} := a * {k}",
    ),
    // Memory.
    with_cell("store", "y := {k} * 8; y := cells + y; *y := x", ""),
    with_cell(
        "guarded-store",
        "read x; if x < 0 goto exit; y := {k} * 8; y := cells + y; *y := x",
        "",
    ),
    with_cell("update", "y := {k} * 8; q := cells + y; y := *q; y := y + a; *q := y", ""),
    code("array", "y := x + {k}; table[y] := a", "x := table[{k}]"),
    Motif {
        setup: "p{id} := malloc(8)",
        uses: "y := *p{id}; print y",
        ..code("allocation", "*p{id} := x", "x := *p{last}")
    },
    // Loops.
    code(
        "loop",
        "i{id} := 0; L{id}: if i{id} >= n goto E{id}; x := x + a",
        "i{id} := i{id} + 1; goto L{id}; E{id}:",
    ),
    code(
        "short-loop",
        "i := 0; U{id}: x := x * x; x := x + i; print x; i := i + 1; if i < 24 goto U{id}",
        "",
    ),
    with_variable("repeat-until", "R{id}: v{id} := v{id} + a", "if v{id} < n goto R{id}"),
    code(
        "invariant-test",
        "i := 0; W{id}: if a < {k} goto X{id}; print i; X{id}: i := i + 1; if i < n goto W{id}",
        "",
    ),
    // Calls.
    code(
        "self-call",
        "if a != {k} goto C{id}; print {k}; y := a - 1; y := again(y, n); return y; C{id}:",
        "",
    ),
    Motif {
        shared: "internal fun wide(x) { print {many} }",
        ..code("wide-callee", "wide({k})", "")
    },
    Motif {
        shared: "internal fun sink({params}) { print p1 }; internal fun spread(x) { sink({many}) }",
        ..code("wide-call", "spread(x)", "")
    },
    Motif {
        functions: "internal fun leaf{id}(x, y) { x := x * {k}; print x; return x }",
        ..code("own-callee", "x := leaf{id}(x, a)", "")
    },
    Motif {
        functions: "internal fun link{id}(x, y) { if x < 1 goto out; x := x - 1; \
                    x := link{last}(x, y); out: return x }",
        ..code("call-chain", "y := link{id}(n, x); print y", "")
    },
    Motif {
        functions: "internal fun web{id}(x) { if x < 1 goto out; x := x - 1; y := web{far}(x); \
                    x := web{last}(y); out: return x }",
        ..code("call-web", "y := web{id}(n); print y", "")
    },
];
