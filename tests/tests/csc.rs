//! What csc code means before and after each level, how it is written back, and what is refused.

use optc::OptLevel;
use optc::formats::{self, Format};
use optc::interp::{Ending, RunOptions};
use optc_tests::{execute, parse};
use pretty_assertions::assert_eq;

const EXAMPLE: &str = include_str!("../../fixtures/examples/squares-csc.3addr");

/// Numbers the instructions of `code`, which has `;` between them.
fn numbered(code: &str) -> String {
    let line = |(text, number): (&str, u32)| format!("    instr {number}: {}\n", text.trim());
    code.split(';').zip(1..).map(line).collect()
}

fn optimized(text: &str, level: OptLevel) -> String {
    let mut module = optc::parse(text).unwrap();
    formats::convert(&mut module, Format::Csc);
    optc::optimize(&mut module, level).unwrap();
    formats::write(&module).unwrap()
}

/// What `text` writes when it reads `3 4`.
fn output(text: &str) -> String {
    let (printed, ending) = execute(&parse(text), &RunOptions::default(), "3 4");
    assert_eq!(ending, Ending::Finished, "{text}");
    printed
}

#[track_caller]
fn writes(text: &str, expected: &str) {
    for &level in OptLevel::ALL {
        let written = optimized(text, level);
        assert_eq!(Format::detect(&written), Format::Csc);
        assert_eq!(output(&written), expected, "{written}");
    }
}

#[test]
fn a_program_comes_back_as_it_was_written() {
    assert_eq!(optimized(EXAMPLE, OptLevel::O0), EXAMPLE);
    assert_eq!(output(EXAMPLE), " 4940\n");
    writes(EXAMPLE, " 4940\n");
}

#[test]
fn optimized_code_keeps_its_names() {
    let written = optimized(EXAMPLE, OptLevel::O2);
    assert!(written.contains("add total_base#32760 GP") && !written.contains("call"), "{written}");
}

#[test]
fn every_operation_has_its_value() {
    let code =
        "entrypc; enter 0; read; read; neg (3); div -7 (3); mod -7 (4); sub (3) (4); cmpeq (3) 3;
        cmple (4) (3); cmplt (3) (4); write (5); write (6); write (7); write (8); wrl; write (9);
        write (10); write (11); ret 0";
    writes(&numbered(code), " -3 -2 -3 -1\n 1 0 1");
}

#[test]
fn an_argument_keeps_the_value_that_was_pushed() {
    let code = "enter 0; write a#24; write b#16; ret 16;
        entrypc; enter 8; read; move (7) x#-8; param x#-8; move 9 x#-8;
        param 1; param x#-8; call [1]; param (10); call [1]; ret 0";
    writes(&numbered(code), " 1 9 3 9");
}

#[test]
fn a_register_keeps_its_value_round_a_loop() {
    let code = "entrypc; enter 8; read; move (3) n#-8; br [7]; write (7); mul n#-8 10; sub n#-8 1;
        move (8) n#-8; blbs n#-8 [6]; ret 0";
    writes(&numbered(code), " 30 20");
}

#[test]
fn variables_that_swap_in_a_loop_stay_apart() {
    let code = "entrypc; enter 32; read; move (3) n#-8; move 1 a#-16; move 2 b#-24;
        move a#-16 t#-32; move b#-24 a#-16; move t#-32 b#-24; write a#-16; sub n#-8 1;
        move (11) n#-8; blbs n#-8 [7]; ret 0";
    writes(&numbered(code), " 2 1 2");
}

#[test]
fn each_call_has_a_frame_of_its_own() {
    // Each call stores in its own frame, reads its caller's, and passes its own to a tail call.
    let code = "enter 8; add a_base#-8 FP; store n#24 (2); load p#16; write (4); blbc n#24 [11];
        sub n#24 1; param (7); param (2); call [1]; ret 16;
        entrypc; enter 0; read; param (14); param GP; call [1]; ret 0";
    writes(&numbered(code), " 0 3 2 1");
}

#[test]
fn globals_lie_side_by_side() {
    let code = "entrypc; enter 0; read; mul (3) 8; add a_base#32736 GP; add (5) (4);
        add x_base#32760 GP; store 1 (7); store 2 (6); load (7); write (10); ret 0";
    writes(&numbered(code), " 2");
}

#[test]
fn a_listing_is_written_with_results_and_globals() {
    let listing = "global g\nfun f(a) {\ng := g + a\nreturn g, a\n}\n\
        fun main() {\nread n\nx, y := f(n)\nx, z := f(x)\nif x <= y goto L\nprint x, y\nL: print z\n}";
    writes(listing, " 6 3\n 3\n");
}

#[test]
fn what_csc_lacks_is_named() {
    let mut module = optc::parse("read a\nx := a & 5\nprint x").unwrap();
    formats::convert(&mut module, Format::Csc);
    let error = formats::write(&module).unwrap_err();
    assert_eq!(error.message, "csc cannot write `x := a & 5`: it has no such operation");
}

#[test]
fn mistakes_have_places() {
    for (code, expected) in [
        ("enter 0; mull 1 2; ret 0", "2:14: expected an opcode, found `mull`"),
        ("enter 0; add 1; ret 0", "2:19: expected a 64-bit value"),
        ("enter 0; wrl 1; ret 0", "2:18: expected the end of the line"),
        ("enter 4; ret 0", "1:20: expected a number of bytes"),
        ("enter 0; move 1 (1); ret 0", "2:21: expected a local or a parameter"),
        ("enter 8; write x#-16; ret 0", "2:20: `x#-16` is neither a local nor a parameter"),
        ("enter 8; write x#24; ret 8", "2:20: `x#24` is neither"),
        ("enter 8; add x_base#-8 FP; write x#-8; ret 0", "2:18: `x_base#-8` is no local array"),
        ("enter 0; wrl; write (2); ret 0", "3:20: `(2)` is no instruction of this function"),
        ("enter 0; br [9]", "2:17: this jump leaves its function"),
        ("enter 0; call [2]; ret 0", "2:19: instruction 2 is no `enter`"),
        ("enter 0; call [1]; ret 8", "2:19: expected 1 `param` before this call, found 0"),
        ("enter 0; param 1; ret 0", "2:5: no call takes this argument"),
        ("enter 0; wrl; nop", "2:5: the function runs off its end"),
        ("enter 0; ret 0; ret 8", "3:5: expected `ret 0`"),
        ("entrypc; enter 0; ret 8", "3:5: `main` takes at most 0 arguments"),
        ("entrypc; enter 0; ret 0; entrypc", "4:5: this is a second `entrypc`"),
        ("nop; wrl", "2:5: this instruction is in no function"),
        ("enter 0; add 1 2 :int; ret 0", "2:5: this is typed csc"),
    ] {
        let error = optc::parse(&numbered(code)).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{code}: {error}");
    }
    let error = |text| optc::parse(text).unwrap_err().to_string();
    assert_eq!(error("instr 1: nop\ninstr 3: nop"), "2:7: expected the number 2, found `3`");
    assert!(error("method main@2:\n instr 1: nop").starts_with("1:1: this is typed csc"));
}
