//! A module that is written in any format that can express it, and read back, behaves the same.

use optc::OptLevel;
use optc::formats::{self, Format};
use optc::interp::{Verdict, compare};
use optc::ir::Module;
use optc_testkit::{Profile, generate};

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
        let mut written = 0;
        for (seed, &profile) in (0..40).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
            let mut program = generate(profile, seed);
            rename(&mut program.module);
            let interface = |it: &Module| (it.decls.inputs.len(), it.decls.outputs.len());
            let mut converted = program.module.clone();
            formats::convert(&mut converted, format);
            optc::optimize(&mut converted, OptLevel::O0).unwrap();
            let Ok(text) = formats::write(&converted) else { continue };
            written += 1;
            let case = format!("{profile:?} seed {seed} as {format}:\n{text}");
            let reread = optc::parse(&text).unwrap_or_else(|error| panic!("{error} in {case}"));
            // A format without inputs and live-out variables gives them another form.
            let takes_strings = profile == Profile::Tree && format != Format::Tree;
            if takes_strings
                || (format != Format::ThreeAddr && interface(&program.module) != (0, 0))
            {
                continue;
            }
            for run in &program.runs {
                let verdict = compare(&program.module, &reread, run, b"").unwrap().verdict;
                assert!(
                    matches!(verdict, Verdict::Same | Verdict::SameSoFar),
                    "{verdict} in {case}"
                );
            }
        }
        assert!(written >= 30, "only {written} programs can be written as {format}");
    }
}
