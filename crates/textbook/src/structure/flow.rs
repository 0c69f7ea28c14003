//! `flow`: the init, final, flow and inter-flow of Nielson, Nielson and Hankin.

use optc_ir::entity::PrimaryMap;

use super::{point_names, set};
use crate::program::{Point, Proc, Program, Statement};
use crate::table::{Column, Fact, Table};

/// A pair of the flow relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pair {
    /// Where control comes from.
    pub from: Point,
    /// Where it goes.
    pub to: Point,
    /// Whether it enters or leaves a procedure, which is written `(4; 1)` rather than `(4, 1)`.
    pub is_interprocedural: bool,
}

/// The flow of one procedure.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProcFlow {
    /// Its first statement, if it has any.
    pub init: Option<Point>,
    /// The statements after which it can end.
    pub finals: Vec<Point>,
    /// The flow between its statements, and to and from the procedures that it calls.
    pub pairs: Vec<Pair>,
    /// For each of its calls: the call, the callee's init, a final of the callee, and the return.
    pub inter_flow: Vec<[Point; 4]>,
}

/// The flow of every procedure.
pub fn analyze(program: &Program) -> PrimaryMap<Proc, ProcFlow> {
    let mut flows: PrimaryMap<_, _> = program.procs().map(|proc| ends(program, proc)).collect();
    for proc in program.procs() {
        let (mut pairs, mut inter_flow) = (Vec::new(), Vec::new());
        let pair = |from, to, is_interprocedural| Pair { from, to, is_interprocedural };
        for point in program.rows(proc) {
            let mut from = point;
            if let Statement::Call(call) = &program[point].statement
                && let Some(callee) = call.callee.map(|callee| &flows[callee])
                && let Some(init) = callee.init
            {
                pairs.push(pair(point, init, true));
                for &last in &callee.finals {
                    pairs.push(pair(last, call.resume, true));
                    inter_flow.push([point, init, last, call.resume]);
                }
                if program[call.resume].label.is_some() {
                    continue;
                }
                from = call.resume;
            }
            pairs.extend(next_rows(program, from).map(|to| pair(from, to, false)));
        }
        (flows[proc].pairs, flows[proc].inter_flow) = (pairs, inter_flow);
    }
    flows
}

fn next_rows(program: &Program, point: Point) -> impl Iterator<Item = Point> + '_ {
    program.flow().successors(point).iter().filter_map(|&next| program.row_from(next))
}

fn ends(program: &Program, proc: Proc) -> ProcFlow {
    let (mut finals, mut pending) = (Vec::new(), vec![program[proc].end]);
    // Points without a row have one successor, so this meets each at most once.
    while let Some(point) = pending.pop() {
        match program[point].label {
            Some(_) => finals.push(point),
            None => pending.extend(program.flow().predecessors(point)),
        }
    }
    finals.sort_unstable();
    finals.dedup();
    ProcFlow { init: program.row_from(program[proc].start), finals, ..ProcFlow::default() }
}

/// The flow of the whole program, with that of each procedure if there are several.
pub fn table(program: &Program) -> Table {
    let (flows, name) = (analyze(program), point_names(program));
    let sections = program.procs().map(|proc| {
        let mut section = program.section(proc, |point| {
            vec![("successors", set(next_rows(program, point).map(|next| program.label(next))))]
        });
        if flows.len() > 1 {
            section.summary = summary(&flows[proc], &name);
        }
        section
    });
    let mut table = super::table("flow", sections);
    let main = program.main().map(|main| flows[main].clone()).unwrap_or_default();
    let pairs = flows.values().flat_map(|flow| &flow.pairs).copied().collect();
    let inter_flow = flows.values().flat_map(|flow| &flow.inter_flow).copied().collect();
    table.summary = summary(&ProcFlow { pairs, inter_flow, ..main }, &name);
    table
}

fn summary(flow: &ProcFlow, name: &impl Fn(Point) -> String) -> Vec<Column> {
    let text = |pair: &Pair, from, to| {
        let sign = if pair.is_interprocedural { ';' } else { ',' };
        format!("({}{sign} {})", name(from), name(to))
    };
    let tuple = |points: &[Point; 4]| format!("({})", points.map(name).join(", "));
    let mut columns = Vec::from_iter(flow.init.map(|init| ("init", Fact::Text(name(init)))));
    columns.extend([
        ("final", set(flow.finals.iter().copied().map(name))),
        ("flow", set(flow.pairs.iter().map(|pair| text(pair, pair.from, pair.to)))),
        ("reverse_flow", set(flow.pairs.iter().map(|pair| text(pair, pair.to, pair.from)))),
        ("inter_flow", set(flow.inter_flow.iter().map(tuple))),
    ]);
    columns
}
