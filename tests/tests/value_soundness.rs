//! Every value that a run of a random program meets must lie within each value analysis.

use std::collections::{BTreeSet, HashMap};
use std::fmt::{Debug, Display};

use optc::analysis::{Constant, Interval, Sign, ValueDomain, ValueSet, Zeroness};
use optc::interp::run;
use optc::ir::entity::EntityRef;
use optc::ir::{Cell, Const, Function, Inst, Module, Op, Type};
use optc::textbook::framework::{Options, Overflow, solve};
use optc::textbook::program::{Point, Program, Statement, Storage, Variable};
use optc::textbook::values::ValueAnalysis;
use optc_testkit::{Generated, Profile, generate};

/// Starts each line that a probe prints.
const MARK: i64 = 7_654_321;

/// A variable had this value before this point.
type Sighting = (Point, Variable, Const);

/// The variables that surely have a value at `point`: those it reads, parameters and globals.
fn visible(program: &Program, point: Point) -> BTreeSet<Variable> {
    let within = program.exprs().within(program[point].statement.evaluated());
    let read = within.into_iter().filter_map(|expr| program.exprs()[expr].read_variable());
    let always = program.globals().iter().chain(&program[program[point].proc].params).copied();
    let is_shown =
        |&x: &Variable| !program[x].is_array && [Type::INT, Type::BOOL].contains(&program[x].ty);
    read.chain(always).filter(is_shown).collect()
}

/// Instructions that print the variables at `point`.
fn probes(func: &mut Function, program: &Program, point: Point) -> Vec<Inst> {
    let mut insts = Vec::new();
    for variable in visible(program, point) {
        let mut fetch = |cell| {
            let var = func.new_var(program[variable].ty, None);
            insts.push(func.new_inst(Op::Get(cell), &[var], &[], None));
            var
        };
        let var = match program[variable].storage {
            Storage::Local(_, var) => var,
            Storage::Slot(_, slot) => fetch(Cell::Slot(slot)),
            Storage::Global(global) => fetch(Cell::Global(global)),
            _ => continue,
        };
        let [mark, point, variable] =
            [MARK, point.index() as i64, variable.index() as i64].map(|n| Const::Int(n).into());
        insts.push(func.new_inst(Op::Print, &[], &[mark, point, variable, var.into()], None));
    }
    insts
}

fn instrumented(module: &Module, program: &Program) -> Module {
    let mut module = module.clone();
    for proc in program.procs() {
        let func = module.body_mut(program[proc].func).unwrap();
        let mut before = HashMap::new();
        for &point in &program[proc].points {
            let is_resumption = matches!(program[point].statement, Statement::Resume(_));
            if let Some(inst) = program[point].inst.filter(|_| !is_resumption) {
                before.entry(inst).or_insert_with(|| probes(func, program, point));
            }
        }
        for block in func.layout.clone() {
            let with_probes =
                |inst| before.remove(&inst).unwrap_or_default().into_iter().chain([inst]);
            let mut insts: Vec<_> = func[block].insts().flat_map(with_probes).collect();
            insts.pop();
            func[block].body = insts;
        }
    }
    module
}

fn sightings(generated: &Generated, program: &Program) -> BTreeSet<Sighting> {
    let (module, mut output) = (instrumented(&generated.module, program), Vec::new());
    for options in &generated.runs {
        run(&module, &options.clone().with_fuel(10_000), &b"3 -1 0 8"[..], &mut output).unwrap();
    }
    let sighting = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        let [mark, point, variable, value] = words[..] else { return None };
        let value = value.parse().map(Const::Int).or(value.parse().map(Const::Bool)).ok()?;
        let place = (Point::new(point.parse().ok()?), Variable::new(variable.parse().ok()?));
        (mark.parse() == Ok(MARK)).then_some((place.0, place.1, value))
    };
    String::from_utf8_lossy(&output).lines().filter_map(sighting).collect()
}

fn check<D>(program: &Program, sightings: &BTreeSet<Sighting>, name: &str)
where
    D: ValueDomain + Display + Debug,
{
    for context in [None, Some(0), Some(2)] {
        let mut options = Options::default();
        (options.overflow, options.context) = (Overflow::Wrap, context);
        let analysis = ValueAnalysis::<D>::new(program, &options);
        let solution = solve(program, &analysis, &options).unwrap();
        for &(point, variable, value) in sightings {
            let known =
                solution.before(point).map(|state| analysis.variable(&state, variable).clone());
            assert!(
                known.as_ref().is_some_and(|known| known.may_be(value)),
                "{name}, context {context:?}: {} is {value:?} before `{}`, not in {known:?}",
                program.name(variable),
                program[point].text,
            );
        }
    }
}

#[test]
fn runs_stay_within_every_value_analysis() {
    let seeds = std::env::var("OPTC_SEEDS").map_or(30, |count| count.parse().unwrap());
    let mut checked = 0;
    for (seed, &profile) in (0..seeds).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
        let (generated, name) = (generate(profile, seed), format!("{profile:?} seed {seed}"));
        let program = Program::new(&generated.module);
        let sightings = sightings(&generated, &program);
        check::<Zeroness>(&program, &sightings, &name);
        check::<Sign>(&program, &sightings, &name);
        check::<Constant>(&program, &sightings, &name);
        check::<Interval>(&program, &sightings, &name);
        check::<ValueSet>(&program, &sightings, &name);
        checked += sightings.len() as u64;
    }
    assert!(checked > 50 * seeds, "the probes saw only {checked} values");
}
