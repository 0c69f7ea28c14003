//! Tree statements without a unit: their notations, inputs and live-out variables.

use optc::OptLevel;
use optc::formats::{self, Format, ReadOptions, Source};
use optc::interp::{RunOptions, run};
use optc_testkit::{Profile, check_pipeline, generate};
use optc_tests::parse;
use pretty_assertions::assert_eq;

/// The same loop in each notation, as it is written back.
const NOTATIONS: [&str; 5] = [
    "(LABEL top)\n(MOVE (TEMP s) (ADD (TEMP s) (CONST 2)))\n(CJUMP (LT (TEMP s) (TEMP n)) top)\n",
    "(SEQ\n  (LABEL top)\n  (MOVE (TEMP s) (ADD (TEMP s) (CONST 2)))\n  \
     (CJUMP (LT (TEMP s) (TEMP n)) top done)\n  (LABEL done))\n",
    "LABEL(top)\nMOVE (TEMP(s), ADD(TEMP(s), CONST(2)))\nCJUMP (LT(TEMP(s), TEMP(n)), top)\n",
    "SEQ(LABEL top,\nSEQ(MOVE(TEMP s, BINOP(PLUS, TEMP s, CONST 2)),\n\
     SEQ(CJUMP(LT, TEMP s, TEMP n, top, done),\n    LABEL done)))\n",
    "LABEL(top)\nMOVE(TEMP(s), BINOP(PLUS, TEMP(s), CONST(2)))\n\
     CJUMP(LT, TEMP(s), TEMP(n), top, done)\nLABEL(done)\n",
];

fn optimized(text: &str, level: OptLevel) -> String {
    assert_eq!(Format::detect(text), Format::Tree, "{text}");
    formats::write(&optc_tests::optimized(&parse(text), level)).unwrap()
}

/// Checks the live-out values and the result of a run on `inputs`, as written at each level.
#[track_caller]
fn gives(text: &str, inputs: &[&str], expected: &str) {
    for &level in OptLevel::ALL {
        let written = optimized(text, level);
        let module = optc::parse(&written).unwrap();
        let options = RunOptions::with_args(inputs.iter().copied());
        let outcome = run(&module, &options, std::io::empty(), std::io::sink()).unwrap();
        let live_out = outcome.live_out.iter().map(|(name, value)| format!("{name}={value}"));
        let shown: Vec<_> =
            live_out.chain(outcome.returned.iter().map(|it| it.to_string())).collect();
        assert_eq!(shown.join(" "), expected, "{written}");
    }
}

#[test]
fn each_notation_comes_back_and_means_the_same() {
    for text in NOTATIONS {
        assert_eq!(optimized(text, OptLevel::O0), text);
        gives(text, &["s=1", "n=6"], "s=7");
    }
    for text in [
        "MOVE(TEMP x, CALL(NAME f, [TEMP y, CONST -1]))\nMOVE(MEM(TEMP p), MEM(TEMP x))\n",
        "LABEL l\nEXP(CALL(NAME f))\nJUMP(NAME l, [l])\n",
        "SEQ(\n  CALL_STMT(2, NAME(f), TEMP(a)),\n  RETURN(TEMP(_RV2)))\n",
    ] {
        assert_eq!(optimized(text, OptLevel::O0), text);
    }
}

#[test]
fn appels_operators_have_their_values() {
    for (operator, value) in [
        ("PLUS", -11),
        ("MINUS", -15),
        ("MUL", -26),
        ("DIV", -6),
        ("AND", 2),
        ("OR", -13),
        ("XOR", -15),
        ("LSHIFT", -52),
        ("RSHIFT", (1i64 << 62) - 4),
        ("ARSHIFT", -4),
    ] {
        let text = format!("MOVE(TEMP x, BINOP({operator}, TEMP a, TEMP b))\n");
        assert_eq!(optimized(&text, OptLevel::O0), text);
        gives(&text, &["a=-13", "b=2"], &format!("x={value}"));
    }
}

#[test]
fn appels_relations_have_their_values() {
    // On -1 and 1, on 1 and 1, and on 1 and -1.
    for (relation, truths) in [
        ("EQ", [0, 1, 0]),
        ("NE", [1, 0, 1]),
        ("LT", [1, 0, 0]),
        ("GT", [0, 0, 1]),
        ("LE", [1, 1, 0]),
        ("GE", [0, 1, 1]),
        ("ULT", [0, 0, 1]),
        ("ULE", [0, 1, 1]),
        ("UGT", [1, 0, 0]),
        ("UGE", [1, 1, 0]),
    ] {
        let text = format!(
            "MOVE(TEMP x, CONST 1) CJUMP({relation}, TEMP a, TEMP b, t, f) LABEL f MOVE(TEMP x, CONST 0) LABEL t"
        );
        for (inputs, truth) in [["a=-1", "b=1"], ["a=1", "b=1"], ["a=1", "b=-1"]].iter().zip(truths)
        {
            gives(&text, inputs, &format!("x={truth}"));
        }
    }
}

#[test]
fn live_out_variables_follow_the_rules_of_listings() {
    let swap = "MOVE(TEMP t1, TEMP a) MOVE(TEMP a, TEMP b) MOVE(TEMP b, TEMP t1)";
    gives(swap, &["a=1", "b=2"], "a=2 b=1");
    gives(&format!("# live-out: t1\n{swap}"), &["a=1"], "t1=1");
    gives("(MOVE (TEMP x) (TEMP x))", &["x=3"], "x=3");
    gives("SEQ(MOVE(TEMP(x), TEMP(a)), RETURN(ADD(TEMP(x), CONST(1))))", &["a=3"], "4");
    let ordered = "MOVE(TEMP y, BINOP(MINUS, TEMP x, ESEQ(MOVE(TEMP x, CONST 1), TEMP x)))";
    gives(ordered, &["x=5"], "x=1 y=4");
    let early = "SEQ(CJUMP(TEMP(a), on), MOVE(TEMP(x), CONST(1)), RETURN(), LABEL(on), MOVE(TEMP(x), CONST(2)))";
    gives(early, &["a=0"], "x=1");
    gives(early, &["a=5"], "x=2");
}

#[test]
fn random_programs_keep_their_meaning_in_each_notation() {
    let mut compared = 0;
    for (seed, text) in (0..40).zip(NOTATIONS.iter().cycle()) {
        let mut generated = generate(Profile::While3Addr, seed);
        let fragment = optc::parse(text).unwrap();
        (generated.module.target, generated.module.dialect) = (fragment.target, fragment.dialect);
        let level = OptLevel::ALL[seed as usize / NOTATIONS.len() % OptLevel::ALL.len()];
        let checked = check_pipeline(&generated.module, &level.pipeline(), &generated.runs);
        compared += checked.unwrap_or_else(|why| panic!("seed {seed}: {why}")).comparisons.len();
    }
    assert!(compared >= 40);
}

#[test]
fn a_unit_warns_of_a_temporary_that_nothing_assigns() {
    let warnings = |body: &str| {
        let source = Source::new("test", format!("(COMPUNIT u (FUNC _If_i\n{body}))"));
        let parsed = formats::read(&source, &ReadOptions::default()).unwrap();
        parsed.warnings.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    let expected = "2:14: nothing in `_If_i` assigns `y`, so it reads as 0";
    assert_eq!(warnings("(RETURN (ADD (TEMP y) (TEMP y)))"), [expected]);
    assert_eq!(warnings("(SEQ (MOVE (TEMP y) (TEMP y)) (RETURN (TEMP y)))"), [""; 0]);
}

#[test]
fn listings_with_the_same_words_stay_listings() {
    for text in
        ["LABEL L\nx := 1", "JUMP L", "RETURN (x)", "RETURN (N + 1)", "(MOVE, a, , b)", "EXP := 1"]
    {
        assert_ne!(Format::detect(text), Format::Tree, "{text}");
    }
}

#[test]
fn mistakes_have_places() {
    for (text, expected) in [
        ("MOVE(x, CONST 1)", "1:6: expected `TEMP(...)` or `MEM(...)`, found `x`"),
        (
            "EXP(BINOP(POW, CONST 1, CONST 2))",
            "1:11: expected an operator, such as `PLUS`, found `POW`",
        ),
        ("MOVE(TEMP x, CONST 1", "1:21: expected `)`, found the end of the file"),
        ("MOVE(TEMP x, CONST 1, CONST 2)", "1:23: expected `)`, found `CONST`"),
        ("CJUMP(LT, TEMP a, TEMP b, t, f) LABEL t", "1:1: there is no label `f` to jump to"),
    ] {
        assert_eq!(optc::parse(text).unwrap_err().to_string(), expected);
    }
}
