//! Random programs that pass the verifier and have no undefined behaviour.
//!
//! Each function assigns a few variables of each type at its start and then reuses them, so any
//! statement is safe anywhere, and passes find much to do.

mod body;
mod calls;
mod flow;
mod loops;
mod memory;
mod slow_calls;
mod statements;
mod while_text;

use fastrand::Rng;
use optc::formats::{Format, convert};
use optc::interp::RunOptions;
use optc::ir::{Data, FuncDecl, Global, Linkage, Module, Port, Shape, Signature, Target, Type};

use body::Body;
use slow_calls::SLOW_FUNCTION;

/// Which target a random program is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The native text: every type, both kinds of memory, globals, inputs and live-out variables.
    Native,
    /// Bril: functions, regions and no literal operands.
    Bril,
    /// Strict WHILE3ADDR: one function on integers, with inputs and live-out variables.
    While3Addr,
    /// Tree IR: functions on integers and word memory, with no inputs.
    Tree,
    /// WHILE: nested statements and expressions, with inputs and live-out variables.
    While,
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Profile] =
        &[Profile::Native, Profile::Bril, Profile::While3Addr, Profile::Tree, Profile::While];

    fn has_memory(self) -> bool {
        self != Profile::While3Addr
    }

    fn types(self) -> &'static [Type] {
        match self {
            Profile::While3Addr => &[Type::INT],
            Profile::Tree => &[Type::INT, Type::INT, Type::INT, Type::BOOL],
            _ => &[Type::INT, Type::INT, Type::INT, Type::BOOL, Type::FLOAT, Type::CHAR],
        }
    }
}

/// A random program, and runs to try it on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The program.
    pub module: Module,
    /// Arguments that fit it, with enough fuel for most runs that end.
    pub runs: Vec<RunOptions>,
}

/// The inputs, or the parameters of Bril's `main`.
const INPUTS: [&str; 2] = ["a", "b"];
const OUTPUTS: [&str; 3] = ["b", "x", "y"];
const FUEL: u64 = 3000;

/// The program for `seed`, which is the same on every run.
pub fn generate(profile: Profile, seed: u64) -> Generated {
    let mut rng = Rng::with_seed(seed);
    let module = match profile {
        Profile::While => {
            optc::parse(&while_text::program(&mut rng)).expect("the grammar is WHILE's")
        }
        _ => build(profile, &mut rng),
    };
    if profile == Profile::Tree {
        return Generated { module, runs: vec![RunOptions::default().with_fuel(4 * FUEL)] };
    }
    let mut argument = |name| match (profile, integer(&mut rng)) {
        (Profile::Bril, value) => value.to_string(),
        (_, value) => format!("{name}={value}"),
    };
    let runs = (0..3).map(|_| RunOptions::with_args(INPUTS.map(&mut argument)).with_fuel(FUEL));
    Generated { module, runs: runs.collect() }
}

fn build(profile: Profile, rng: &mut Rng) -> Module {
    let mut module = declare(profile, rng);
    for id in module.decls.functions.keys() {
        let body = Body::new(rng, &module, profile, id);
        let is_slow = module.decls.functions[id].name == SLOW_FUNCTION;
        let body = if is_slow { body.slow_function() } else { body.generate() };
        module.define(id, body);
    }
    match profile {
        Profile::Bril => convert(&mut module, Format::Bril),
        Profile::Tree => {
            convert(&mut module, Format::Tree);
            optc::optimize(&mut module, optc::OptLevel::O0).expect("the program is valid");
            let text = optc::formats::write(&module).expect("it has only what trees can say");
            return optc::parse(&text).expect("what is written can be read");
        }
        _ => {}
    }
    module
}

fn declare(profile: Profile, rng: &mut Rng) -> Module {
    let mut module = Module::new();
    let ports = |names: &'static [&str]| {
        names.iter().map(|&name| Port { name: name.to_owned(), ty: Type::INT })
    };
    let (params, helpers, most_results) = match profile {
        Profile::Native | Profile::Tree => (0, rng.usize(..3), 3),
        Profile::Bril => (INPUTS.len(), rng.usize(..3), 1),
        _ => (0, 0, 0),
    };
    let signature = Signature::new(vec![Type::INT; params], []);
    module.decls.entry = Some(module.declare(FuncDecl::new("main", signature, Linkage::Exported)));
    for number in 0..helpers {
        let is_internal = profile == Profile::Bril || rng.bool();
        let linkage = if is_internal { Linkage::Internal } else { Linkage::Exported };
        let results = (0..rng.usize(..=most_results)).map(|_| pick(rng, profile.types()));
        let signature = Signature::new([Type::INT; 3], results.collect::<Vec<_>>());
        module.declare(FuncDecl::new(format!("fun{number}"), signature, linkage));
    }
    if profile != Profile::While3Addr && rng.u8(..4) == 0 {
        let signature = Signature::new([Type::INT], [Type::INT]);
        module.declare(FuncDecl::new(SLOW_FUNCTION, signature, Linkage::Internal));
    }
    module.target = match profile {
        Profile::Bril => Target::BRIL,
        Profile::While3Addr => Target::WHILE3ADDR,
        _ => Target::NATIVE,
    };
    if profile == Profile::Tree {
        // No pass knows what memory holds at the start, so these serve as inputs.
        module.decls.data =
            INPUTS.iter().map(|&name| Data::new(name, vec![integer(rng)])).collect();
    } else if profile != Profile::Bril {
        module.decls.inputs = ports(&INPUTS).collect();
        module.decls.outputs = ports(&OUTPUTS).collect();
        module.decls.outputs_are_named = true;
    }
    if profile == Profile::Native {
        for (name, shape) in [("scalar", Shape::Scalar), ("array", Shape::Array)] {
            let mut global = Global::new(name, Type::INT, shape);
            global.live_out = rng.bool();
            module.decls.globals.push(global);
        }
        module.decls.data.push(Data::new("table", vec![7, -1]));
    }
    module
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Mostly a small integer, and else one at which arithmetic changes its ways.
fn integer(rng: &mut Rng) -> i64 {
    const EDGES: [i64; 8] = [i64::MIN, i64::MIN + 1, i64::MAX, 1 << 32, 1 << 53, 63, 64, -1];
    if rng.u8(..6) == 0 { pick(rng, &EDGES) } else { rng.i64(-2..8) }
}
