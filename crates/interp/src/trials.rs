//! The inputs on which two programs are compared: boundary values first, then random ones.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use optc_ir::{Module, Op, Shape, Type};

use crate::{RunError, Runtime};

/// Small numbers, and those at which arithmetic changes its ways.
const BOUNDARIES: [i64; 9] = [0, 1, -1, 2, 3, 7, i64::MAX, i64::MIN, 1 << 32];
const FLOATS: [&str; 9] = ["0", "1", "-1", "-0.0", "0.5", "1e308", "inf", "-inf", "NaN"];
/// The elements of an array that get values, whether it is indexed by elements or by bytes.
const ELEMENTS: [i64; 14] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32];
/// How many integers a program that reads is given.
const WORDS_TO_READ: usize = 12;

/// One input of both programs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trial {
    pub(crate) args: Vec<String>,
    pub(crate) stdin: String,
}

/// What can be given to two programs.
pub(crate) struct Trials {
    params: Vec<Type>,
    named: BTreeMap<String, Type>,
    reads: bool,
    /// The literals of both programs, near which their branches change sides.
    literals: Vec<i64>,
    /// For a side that takes as parameters what the other calls inputs, their names.
    inputs_as_params: [Option<Vec<String>>; 2],
}

impl Trials {
    pub(crate) fn new(runtime: &dyn Runtime, sides: [&Module; 2]) -> Result<Trials, RunError> {
        let mut named = BTreeMap::new();
        for decls in sides.map(|side| &side.decls) {
            named.extend(decls.inputs.values().map(|input| (input.name.clone(), input.ty)));
            for global in decls.globals.values() {
                match global.shape {
                    Shape::Scalar => _ = named.insert(global.name.clone(), global.ty),
                    Shape::Array => {
                        named.extend(
                            ELEMENTS.map(|at| (format!("{}[{at}]", global.name), global.ty)),
                        );
                    }
                    _ => {}
                }
            }
        }
        let [first, second] = sides.map(|side| parameters(runtime, side));
        let types = |params: &[(String, Type)]| params.iter().map(|it| it.1).collect::<Vec<_>>();
        let mut params = types(&first);
        let mut inputs_as_params = [None, None];
        // The parameters of one side may stand for the inputs of the other.
        if params != types(&second) {
            let (side, taken) = if first.is_empty() { (1, &second) } else { (0, &first) };
            let other = sides[1 - side];
            if !parameters(runtime, other).is_empty() || !other.target.has_ports() {
                let why = format!("the programs take {:?} and {:?}", types(&first), types(&second));
                return Err(RunError::Arguments(why));
            }
            let inputs: BTreeSet<_> = other.decls.inputs.values().map(|it| &it.name).collect();
            let mut names: Vec<_> = taken.iter().map(|(name, _)| name.clone()).collect();
            if inputs.len() == names.len() && !names.iter().all(|name| inputs.contains(name)) {
                names = inputs.into_iter().cloned().collect();
            }
            named.extend(names.iter().cloned().zip(types(taken)));
            (params, inputs_as_params[side]) = (Vec::new(), Some(names));
        }
        named.retain(|_, &mut ty| can_be_given(ty));

        let mut literals = BTreeSet::new();
        let mut reads = false;
        for (module, (_, func)) in
            sides.iter().flat_map(|it| it.bodies().map(move |body| (it, body)))
        {
            for inst in func.insts() {
                literals.extend(func.args(inst).iter().filter_map(|arg| arg.as_int()));
                reads |= match func.op(inst) {
                    Op::Call(id) => runtime.reads_input(&module.decls.functions[id].name),
                    op => op == Op::Read,
                };
            }
        }
        Ok(Trials {
            params,
            named,
            reads,
            literals: literals.into_iter().collect(),
            inputs_as_params,
        })
    }

    /// Inputs on which all is a boundary value, then `random` others. Without any input there is
    /// one, and there is none if some parameter cannot be given a value.
    pub(crate) fn generate(&self, random: usize, seed: u64) -> Vec<Trial> {
        if !self.params.iter().all(|&ty| can_be_given(ty)) {
            return Vec::new();
        }
        if self.params.is_empty() && self.named.is_empty() && !self.reads {
            return vec![Trial::default()];
        }
        let mut trials = Vec::new();
        let count = BOUNDARIES.len();
        // First every value is the same boundary, and then each is the one after its neighbour's.
        for stride in [0, 1] {
            for start in 0..count {
                let mut turn = start;
                trials.push(self.trial(|ty| {
                    turn += stride;
                    spell(ty, BOUNDARIES[turn % count], FLOATS[turn % count])
                }));
            }
        }
        let mut rng = Rng::with_seed(seed);
        for _ in 0..random {
            trials.push(self.trial(|ty| {
                let integer = match (rng.u8(..10), rng.choice(&self.literals)) {
                    (0..3, Some(literal)) => literal.wrapping_add(rng.i64(-1..=1)),
                    (3, _) => BOUNDARIES[rng.usize(..count)],
                    (4, _) => rng.i64(..) >> rng.u32(..56),
                    _ => rng.i64(-5..20),
                };
                spell(ty, integer, &format!("{}", integer as f64 / f64::from(rng.u8(1..5))))
            }));
        }
        let mut seen = BTreeSet::new();
        trials.retain(|trial| seen.insert((trial.args.clone(), trial.stdin.clone())));
        trials
    }

    fn trial(&self, mut value: impl FnMut(Type) -> String) -> Trial {
        let mut args: Vec<_> = self.params.iter().map(|&ty| value(ty)).collect();
        args.extend(self.named.iter().map(|(name, &ty)| format!("{name}={}", value(ty))));
        let words = (0..WORDS_TO_READ).filter(|_| self.reads).map(|_| value(Type::INT) + "\n");
        Trial { args, stdin: words.collect() }
    }

    /// The arguments of a trial as one side takes them.
    pub(crate) fn args_for(&self, side: usize, args: &[String]) -> Vec<String> {
        let Some(names) = self.inputs_as_params.iter().flatten().next() else {
            return args.to_vec();
        };
        let (named, bare): (Vec<_>, Vec<_>) = args.iter().cloned().partition(|it| it.contains('='));
        let bare = names.iter().zip(bare).map(|(name, value)| format!("{name}={value}"));
        let all: Vec<_> = named.into_iter().chain(bare).collect();
        if self.inputs_as_params[side].is_none() {
            return all;
        }
        let value =
            |name| all.iter().rev().find_map(|arg| arg.strip_prefix(name)?.strip_prefix('='));
        names.iter().map(|name| value(name).unwrap_or("0").to_owned()).collect()
    }
}

/// The names and types of the entry function's parameters, unless it takes any command line.
fn parameters(runtime: &dyn Runtime, module: &Module) -> Vec<(String, Type)> {
    let decls = &module.decls;
    let entry = decls.entry.filter(|&id| !runtime.takes_command_line(&decls.functions[id]));
    let Some(func) = entry.and_then(|id| module.body(id)) else { return Vec::new() };
    let describe = |&var| (func.var_name(var).unwrap_or("_").to_owned(), func[var].ty);
    func.params().iter().map(describe).collect()
}

fn can_be_given(ty: Type) -> bool {
    !ty.is_pointer() && ty != Type::TEXT
}

fn spell(ty: Type, integer: i64, float: &str) -> String {
    match ty {
        Type::BOOL => (integer % 2 != 0).to_string(),
        Type::FLOAT => float.to_owned(),
        Type::CHAR => char::from(b'?' + integer.rem_euclid(60) as u8).to_string(),
        _ => integer.to_string(),
    }
}
