//! A module that is written in any format that can express it, and read back, behaves the same.

use optc::formats::Format;
use optc::ir::Module;
use optc_testkit::{Conversion, Profile, check_conversion, generate};

/// Names that some format cannot spell, or that collide once they are made spellable.
const AWKWARD: [&str; 12] =
    ["a b", "a_b", "a.b", "é", "1", "", "if", "ADD", "_ARG1", "_RV1", "true", "x\"y"];

/// Renames what is not part of the program's interface.
fn rename(module: &mut Module) {
    let (decls, _, bodies) = module.split_mut();
    let is_port =
        |name: &str| decls.inputs.values().chain(&decls.outputs).any(|it| it.name == name);
    for (_, func) in bodies {
        let mut names = AWKWARD.into_iter().cycle();
        for var in
            func.vars().filter(|&var| !func.var_name(var).is_some_and(is_port)).collect::<Vec<_>>()
        {
            func[var].name = names.next().map(|name| func.new_name(name));
        }
        for block in func.layout.clone() {
            func[block].name = names.next().map(|name| func.new_name(name));
        }
    }
}

#[test]
fn every_format_keeps_the_behaviour_of_what_it_can_write() {
    for format in [Format::ThreeAddr, Format::Bril, Format::BrilJson, Format::Tree] {
        let mut ended = 0;
        for (seed, &profile) in (0..40).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
            let mut program = generate(profile, seed);
            rename(&mut program.module);
            let conversion = check_conversion(&program.module, format, &program.runs[0])
                .unwrap_or_else(|why| panic!("{profile:?} seed {seed} {why}\n{}", program.module));
            ended += usize::from(matches!(conversion, Conversion::Written { has_ended: true, .. }));
        }
        assert!(ended >= 80, "only {ended} programs ran to their end as {format}");
    }
}
