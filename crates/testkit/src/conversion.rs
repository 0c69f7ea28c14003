//! Checking a conversion to another format, by running the program before and after it.

use std::collections::BTreeMap;

use optc::OptLevel;
use optc::formats::{self, Format};
use optc::interp::{Ending, Outcome, RunOptions, Verdict, compare, run};
use optc::ir::{Const, Module, Op, Type};
use optc_source::TREE_MAIN;

use crate::inability::{Inability, inability};

/// How many times the fuel a converted program gets, since one instruction may become several.
const PATIENCE: u64 = 100;
const DEFAULT_FUEL: u64 = 1_000_000;

/// What [`check_conversion`] saw when all was well.
#[derive(Clone, Debug)]
pub enum Conversion {
    /// The writer refused, and the format does lack this.
    Refused(Inability),
    /// The converted program behaves like the original.
    Written {
        /// It has been written and read again.
        module: Box<Module>,
        /// The run, as it takes it.
        run: RunOptions,
        /// Whether that run came to an end.
        has_ended: bool,
    },
}

/// Writes `module` as `format`, reads that, and gives both programs the run of `options`.
///
/// # Errors
/// If they differ, or if the writer refuses a program that the format can say.
pub fn check_conversion(
    module: &Module,
    format: Format,
    options: &RunOptions,
) -> Result<Conversion, String> {
    convert_and_run(module, format, options)
        .map_err(|why| format!("as {format}, on `{}`, {why}", options.args.join(" ")))
}

fn convert_and_run(
    original: &Module,
    format: Format,
    options: &RunOptions,
) -> Result<Conversion, String> {
    let mut converted = original.clone();
    let mut run = options.clone();
    match format {
        Format::Tree | Format::Csc if !is_tree(original) => {
            assign_arguments(&mut converted, &std::mem::take(&mut run.args));
        }
        Format::Bril | Format::BrilJson => run.args = bril_arguments(original, &options.args),
        _ => {}
    }
    formats::convert(&mut converted, format);
    optc::optimize(&mut converted, OptLevel::O0).map_err(|error| error.to_string())?;
    let text = match (formats::write(&converted), inability(&converted, format)) {
        (Ok(text), _) => text,
        (Err(_), Some(inability)) => return Ok(Conversion::Refused(inability)),
        (Err(error), None) => return Err(format!("the writer has no cause to refuse: {error}")),
    };
    let module = optc::parse(&text).map_err(|error| format!("it is unreadable: {error}"))?;
    let has_ended = if matches!(format, Format::ThreeAddr | Format::While) {
        match compare(original, &module, options, b"").map_err(|it| it.to_string())?.verdict {
            Verdict::Same => true,
            Verdict::SameSoFar => false,
            verdict => return Err(verdict.to_string()),
        }
    } else {
        prints_alike([(original, options), (&module, &run)], format)?
    };
    Ok(Conversion::Written { module: Box::new(module), run, has_ended })
}

fn is_tree(module: &Module) -> bool {
    module.decls.function_named(TREE_MAIN).is_some()
}

/// The value that `args` give the input `name`.
fn input<'a>(args: &'a [String], name: &str) -> &'a str {
    args.iter().rev().find_map(|arg| arg.strip_prefix(name)?.strip_prefix('=')).unwrap_or("0")
}

/// Bril takes the parameters, and then the inputs in the order of their names.
fn bril_arguments(module: &Module, args: &[String]) -> Vec<String> {
    let decls = &module.decls;
    if let Some(main) = decls.function_named(TREE_MAIN) {
        return vec!["0".to_owned(); decls.functions[main].signature.params.len()];
    }
    let inputs: BTreeMap<_, _> =
        decls.inputs.values().map(|it| (&it.name, input(args, &it.name))).collect();
    let positional = args.iter().map(String::as_str).filter(|arg| !arg.contains('='));
    positional.chain(inputs.into_values()).map(str::to_owned).collect()
}

/// Tree IR and csc have no inputs or arguments, so this makes the program assign them itself.
fn assign_arguments(module: &mut Module, args: &[String]) {
    let constant = |ty, text: &str| match ty {
        Type::INT => text.parse().ok().map(Const::Int),
        Type::BOOL => text.parse().ok().map(Const::Bool),
        _ => None,
    };
    let Some(entry) = module.decls.entry.filter(|_| !crate::inability::calls_entry(module)) else {
        return;
    };
    let inputs = module.decls.inputs.clone();
    let Some(func) = module.body_mut(entry) else { return };
    let start = func.entry();
    for inst in func[start].body.clone() {
        if let Op::Input(id) = func.op(inst)
            && let Some(value) = constant(inputs[id].ty, input(args, &inputs[id].name))
        {
            func.replace(inst, Op::Copy, &[value.into()]);
            func.set_implicit(inst, false);
        }
    }
    let positional = args.iter().filter(|arg| !arg.contains('='));
    let values = func.params().iter().zip(positional);
    let values = values.map(|(&var, text)| Some((var, constant(func[var].ty, text)?)));
    let Some(values) = values.collect::<Option<Vec<_>>>() else { return };
    for (var, value) in values {
        let copy = func.new_inst(Op::Copy, &[var], &[value.into()], None);
        func[start].body.insert(0, copy);
    }
    func[start].params.clear();
    module.decls.functions[entry].signature.params.clear();
}

/// Compares runs for a format that shows its results by printing, and says whether they ended.
fn prints_alike(sides: [(&Module, &RunOptions); 2], format: Format) -> Result<bool, String> {
    let fuel = sides[0].1.fuel.unwrap_or(DEFAULT_FUEL);
    let (before, expected) = transcript(sides[0], fuel)?;
    let has_ended = match before.ending {
        Ending::Undefined(_) => return Err(format!("the original stops: {}", before.ending)),
        Ending::OutOfFuel | Ending::OverLimit(_) => false,
        _ => true,
    };
    let (after, actual) = transcript(sides[1], if has_ended { fuel * PATIENCE } else { fuel })?;
    // Tree IR and csc have no assertions, so they trap in words of their own.
    let is_low_level = matches!(format, Format::Tree | Format::Csc);
    let stops = |it: &Outcome| matches!(it.ending, Ending::Trapped(_) | Ending::Aborted(_));
    let ends_alike =
        before.ending == after.ending || (is_low_level && stops(&before) && stops(&after));
    if has_ended && !ends_alike {
        return Err(format!("`{}` has become `{}`", before.ending, after.ending));
    }
    // They print an address as a number, where a listing shows its name.
    let is_address = |name: &str, number: &str| {
        is_low_level && name.starts_with('&') && number.parse::<i64>().is_ok()
    };
    let [expected, actual] = [&expected, &actual].map(|text| {
        // A run that is cut off may have written part of a line.
        let lines = if has_ended { text } else { &text[..text.rfind('\n').map_or(0, |it| it + 1)] };
        // csc writes a blank before each number, the first of a line too.
        let words = lines.split_inclusive([' ', '\n']);
        words.filter(|&word| format != Format::Csc || word != " ").collect::<Vec<_>>()
    });
    let differ = |(a, b): &(&&str, &&str)| a != b && !is_address(a, b.trim_end());
    if let Some((a, b)) = expected.iter().zip(&actual).find(differ) {
        return Err(format!("it prints {b:?} for {a:?}"));
    }
    if has_ended && expected.len() != actual.len() {
        return Err(format!("it prints {} words for {}", actual.len(), expected.len()));
    }
    Ok(has_ended)
}

/// A run's output, then its live-out variables, its result and its live-out globals as lines.
fn transcript(
    (module, options): (&Module, &RunOptions),
    fuel: u64,
) -> Result<(Outcome, String), String> {
    let mut output = Vec::new();
    let outcome = run(module, &options.clone().with_fuel(fuel), std::io::empty(), &mut output)
        .map_err(|error| error.to_string())?;
    let global = |name: &str| module.decls.globals.values().position(|it| it.name == name);
    let live_out = outcome.live_out.iter().map(|(name, value)| (global(name), value));
    let mut results: Vec<_> =
        live_out.chain(outcome.returned.iter().map(|it| (None, it))).collect();
    results.sort_by_key(|&(global, _)| global);
    let mut text = String::from_utf8_lossy(&output).into_owned();
    text.extend(results.into_iter().map(|(_, value)| format!("{value}\n")));
    Ok((outcome, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alike(original: &str, converted: &str) -> Result<bool, String> {
        let [a, b] = [original, converted].map(|text| optc::parse(text).unwrap());
        let run = RunOptions::with_args(["a=5"]).with_fuel(100);
        prints_alike([(&a, &run), (&b, &run)], Format::Tree)
    }

    #[test]
    fn a_wrong_value_a_lost_line_and_a_lost_ending_are_found() {
        assert_eq!(alike("x := a + 1", "print 6"), Ok(true));
        assert!(alike("x := a + 1", "print 1").is_err());
        assert!(alike("print 1\nprint 2", "print 1").is_err());
        assert!(alike("print 1", "print 1\nL: goto L").is_err());
    }

    #[test]
    fn an_address_excuses_only_itself() {
        let original = "global g\np := &g\nprint p, 1";
        assert_eq!(alike(original, "print 4096, 1"), Ok(true));
        assert!(alike(original, "print 4096, 2").is_err());
    }

    #[test]
    fn a_converted_program_runs_on_the_inputs() {
        let module = optc::parse("x := b - a").unwrap();
        for format in [Format::Bril, Format::Tree] {
            let options = RunOptions::with_args(["b=7", "a=2"]);
            let Ok(Conversion::Written { module, run, has_ended: true }) =
                check_conversion(&module, format, &options)
            else {
                panic!("{format} can say it");
            };
            assert_eq!(transcript((&module, &run), 100).unwrap().1, "5\n");
        }
    }
}
