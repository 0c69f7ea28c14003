//! The work that LLVM's `-O2` leaves of a Bril program, counted by running its result.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use optc::ir::{Const, Module, Type};

use super::Result;
use super::translate::{literal, translate, type_name};

/// The work of `module` on `args` after `opt`. It must print `expected`.
pub fn work(opt: &str, module: &Module, args: &[String], expected: &str) -> Result<u64> {
    // Bril has no vectors or `memset`, so one instruction on many values would not compare.
    let flags = [
        "-passes=default<O2>",
        "-vectorize-loops=false",
        "-vectorize-slp=false",
        "-disable-loop-idiom-memset",
        "-disable-loop-idiom-memcpy",
        "-S",
    ];
    let optimized = pipe(opt, &flags, &translate(module)?)?;
    let counting = with_counter(&optimized).replace("@print(", "@printf(") + &driver(module, args)?;
    let output = pipe(&opt.replacen("opt", "lli", 1), &["-O0"], &counting)?;
    let mut words: Vec<_> = output.split_whitespace().collect();
    let count = words.pop().ok_or("LLVM's result prints no count")?.parse()?;
    let expected: Vec<_> = expected.split_whitespace().collect();
    // A blank that is printed as a character is no word of the expected output.
    let is_blank = |word: &&str| ["9", "10", "32"].contains(word);
    let mut words = words.into_iter();
    let is_next = |ours: &&str| {
        words
            .find(|theirs| is_alike(ours, theirs) || !is_blank(theirs))
            .is_some_and(|it| is_alike(ours, it))
    };
    if expected.iter().all(is_next) && words.all(|word| is_blank(&word)) {
        Ok(count)
    } else {
        Err("LLVM's result prints something else".into())
    }
}

fn pipe(program: &str, args: &[&str], text: &str) -> Result<String> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, text)?;
    let output = Command::new(program).args(args).arg(file.path()).output();
    let output = output.map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} fails: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Whether Bril's `print` and C's `printf` show one value.
fn is_alike(bril: &str, c: &str) -> bool {
    let as_char = c.parse().ok().and_then(char::from_u32).map(String::from);
    let is_near = match (bril.parse::<f64>(), c.parse::<f64>()) {
        (Ok(x), Ok(y)) if bril.parse::<i64>().is_err() => {
            x == y || (x - y).abs() < 1e-16 || (x.is_nan() && y.is_nan())
        }
        _ => false,
    };
    bril == c
        || matches!((bril, c), ("true", "1") | ("false", "0"))
        || as_char.is_some_and(|it| it == bril)
        || is_near
}

/// What is free is what corresponds to Bril's constants, copies and jumps, or seldom makes code.
fn is_work(instruction: &str) -> bool {
    let operation = instruction.split_once(" = ").map_or(instruction, |(_, rest)| rest);
    let free = [
        "phi ",
        "br label ",
        "freeze ",
        "zext ",
        "sext ",
        "trunc ",
        "bitcast ",
        "alloca ",
        "unreachable",
    ];
    let hints = ["@llvm.assume", "@llvm.lifetime", "@llvm.experimental.noalias"];
    !free.iter().any(|it| operation.starts_with(it))
        && !hints.iter().any(|it| operation.contains(it))
}

/// Makes each block of `text` add its work to `@work`, and drops the attributes which that falsifies.
fn with_counter(text: &str) -> String {
    let mut counting = String::new();
    let mut work = 0;
    for (number, line) in text.lines().enumerate() {
        let instruction = line.strip_prefix("  ").filter(|it| !it.starts_with([' ', ']']));
        work += u64::from(instruction.is_some_and(is_work));
        let word = instruction.and_then(|it| it.split(' ').next());
        if matches!(word, Some("br" | "ret" | "switch" | "unreachable")) {
            _ = writeln!(counting, "%old{number} = load i64, ptr @work");
            _ = writeln!(counting, "%new{number} = add i64 %old{number}, {work}");
            _ = writeln!(counting, "store i64 %new{number}, ptr @work");
            work = 0;
        }
        match line.strip_prefix("attributes ").and_then(|it| it.split_once(" = ")) {
            Some((group, _)) => _ = writeln!(counting, "attributes {group} = {{ nounwind }}"),
            None => _ = writeln!(counting, "{line}"),
        }
    }
    if !text.contains("@print(") {
        counting += "declare void @print(ptr, ...)\n";
    }
    counting
}

/// A `main` that calls the entry function, and then prints the count.
fn driver(module: &Module, args: &[String]) -> Result<String> {
    let entry = module.decls.entry.ok_or("it has no `@main`")?;
    let argument = |(&ty, text): (&Type, &String)| -> Result<String> {
        let value = match ty {
            Type::BOOL => Const::Bool(text.parse()?),
            Type::FLOAT => Const::float(text.parse()?),
            Type::CHAR => Const::Char(text.parse()?),
            _ => Const::Int(text.parse()?),
        };
        Ok(format!("{} {}", type_name(ty), literal(value)?))
    };
    let types = &module.decls.functions[entry].signature.params;
    let args = types.iter().zip(args).map(argument).collect::<Result<Vec<_>>>()?.join(", ");
    Ok(format!(
        r#"@work = global i64 0
@count = constant [5 x i8] c"%ld\0A\00"
define i32 @main() {{
  call void @entry({args})
  %work = load i64, ptr @work
  call void (ptr, ...) @printf(ptr @count, i64 %work)
  ret i32 0
}}
"#
    ))
}

#[test]
fn a_block_counts_all_but_its_phis_and_jumps() {
    let block =
        "b:\n  %i = phi i64 [ 0, %a ]\n  %j = add i64 %i, 1\n  br label %c\nc:\n  ret void\n";
    assert_eq!(
        with_counter(block)
            .lines()
            .filter(|it| it.starts_with("%new") && it.ends_with(", 1"))
            .count(),
        2
    );
}

#[test]
fn only_equal_values_are_alike() {
    assert!(is_alike("0.50000000000000000", "0.5") && is_alike("true", "1") && is_alike("a", "97"));
    assert!(!is_alike("0.50000000000000000", "0.6") && !is_alike("true", "0"));
    assert!(!is_alike("9007199254740993", "9007199254740992"));
}
