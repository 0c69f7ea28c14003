//! The operations as SMT-LIB terms on bit vectors, and asking z3 about them.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};

use optc::ir::{Op, Rel};

/// What z3 says of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Proved,
    Refuted,
    Unknown,
}

/// Asks whether each script, which asserts a counterexample, is unsatisfiable. Each gets `effort`
/// of z3's own steps, so that the answer does not depend on the machine or its load.
pub fn ask(scripts: &[String], effort: u32) -> Result<Vec<Answer>, Box<dyn Error + Send + Sync>> {
    let mut file = tempfile::NamedTempFile::new()?;
    for script in scripts {
        writeln!(file, "(reset)(set-option :rlimit {effort})(set-logic QF_BV){script}(check-sat)")?;
    }
    let output = Command::new("z3").arg("-smt2").arg(file.path()).stderr(Stdio::inherit()).output();
    let text =
        String::from_utf8(output.map_err(|error| format!("cannot run z3: {error}"))?.stdout)?;
    let answer = |line| match line {
        "unsat" => Ok(Answer::Proved),
        "sat" => Ok(Answer::Refuted),
        "unknown" => Ok(Answer::Unknown),
        other => Err(format!("z3 says: {other}")),
    };
    let answers: Vec<_> = text.lines().map(answer).collect::<Result<_, _>>()?;
    if answers.len() == scripts.len() { Ok(answers) } else { Err("z3 stopped early".into()) }
}

/// `value` in `width` bits. The extremes of 64 bits stand for those of that width.
pub fn number(value: i64, width: u32) -> String {
    let bits = match value {
        i64::MIN | i64::MAX => value >> (64 - width),
        _ => value,
    };
    format!("(_ bv{} {width})", bits as u64 & (u64::MAX >> (64 - width)))
}

/// `op` on `args`, which are truth values if `on_truths` says so. A pointer counts as an integer.
pub fn apply(op: Op, args: &[String], on_truths: bool, width: u32) -> Option<String> {
    let (a, b) = (&args[0], &args[args.len() - 1]);
    let flag =
        |condition: String| format!("(ite {condition} {} {})", number(1, width), number(0, width));
    let name = match op {
        Op::And | Op::Or | Op::Xor | Op::Not if on_truths => op.info().name,
        Op::Add | Op::PtrAdd => "bvadd",
        Op::Sub => "bvsub",
        Op::Mul => "bvmul",
        Op::Div => "bvsdiv",
        Op::Rem => "bvsrem",
        Op::Neg => "bvneg",
        Op::And => "bvand",
        Op::Or => "bvor",
        Op::Xor => "bvxor",
        Op::Compare(rel) => relation(rel)?,
        Op::Not => return Some(flag(format!("(= {a} {})", number(0, width)))),
        Op::Flag(rel) => return Some(flag(format!("({} {a} {b})", relation(rel)?))),
        Op::Shl | Op::Shr | Op::Sar => {
            let name = if op == Op::Shl {
                "bvshl"
            } else if op == Op::Shr {
                "bvlshr"
            } else {
                "bvashr"
            };
            return Some(format!(
                "({name} {a} (bvand {b} {}))",
                number(i64::from(width) - 1, width)
            ));
        }
        Op::MulHigh => {
            let product =
                format!("(bvmul ((_ sign_extend {width}) {a}) ((_ sign_extend {width}) {b}))");
            return Some(format!("((_ extract {} {width}) {product})", 2 * width - 1));
        }
        _ => return None,
    };
    Some(format!("({name} {})", args.join(" ")))
}

fn relation(rel: Rel) -> Option<&'static str> {
    const NAMES: [&str; 10] =
        ["=", "distinct", "bvslt", "bvsle", "bvsgt", "bvsge", "bvult", "bvule", "bvugt", "bvuge"];
    Rel::ALL.iter().zip(NAMES).find_map(|(&known, name)| (known == rel).then_some(name))
}
