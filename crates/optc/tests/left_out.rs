//! A build without any format refuses each by name, and still optimizes and prints a module.
#![cfg(not(any(feature = "bril", feature = "csc", feature = "listing", feature = "tree")))]

use optc::formats::{Format, ReadOptions, Source, convert, read, write};
use optc::ir::{FunctionBuilder, Module, Op, Type};

#[test]
fn reading_names_the_feature() {
    let mut options = ReadOptions::default();
    options.format = Some(Format::BrilJson);
    let error = read(&Source::new("a.json", "{}"), &options).unwrap_err();
    assert_eq!(error.message, "the format `bril-json` needs the feature `bril` of optc");
}

#[test]
fn a_text_that_nothing_detects_names_every_feature() {
    let error = optc::parse("(COMPUNIT a)").unwrap_err();
    assert_eq!(error.message, "the format `3addr` needs the feature `listing` of optc");
    let help = error.help.unwrap();
    assert!(help.contains("`tree` needs the feature `tree`") && !help.contains("3addr"), "{help}");
}

#[test]
fn only_the_native_text_is_written() {
    let mut b = FunctionBuilder::new();
    let n = b.param("n", Type::INT);
    b.assign(n, Op::Mul, &[6.into(), 7.into()]);
    b.ret(&[n.into()]);
    let mut module = Module::new();
    module.add_function("answer", &[Type::INT], b).unwrap();
    optc::optimize(&mut module, optc::OptLevel::O2).unwrap();
    assert!(write(&module).unwrap().contains("return 42"));

    convert(&mut module, Format::Tree);
    let error = write(&module).unwrap_err();
    assert_eq!(error.message, "the format `tree` needs the feature `tree` of optc");
}
