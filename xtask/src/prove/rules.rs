//! The claim that a rule of the optimizer's own table makes.

use optc::analysis::rules::{NAMES, Rule, Term};
use optc::ir::{Const, Op, Type};

use super::smt::{apply, number};

/// Two scripts: one asserts that the guards hold, and the other also that the sides differ or one
/// of them traps. A rule on floats has none.
pub fn scripts(rule: &Rule, width: u32) -> Option<[String; 2]> {
    let mut script = Script { width, is_truth: [false; NAMES], traps: Vec::new() };
    let guards: Vec<_> = rule
        .guards
        .iter()
        .map(|it| Some(format!("(assert {})", script.term(it)?.0)))
        .collect::<Option<_>>()?;
    // A guard that would trap does not hold.
    let guards_trap = std::mem::take(&mut script.traps).join(" ");
    let (left, right) =
        (script.term(&Term::Apply(rule.op, rule.operands))?.0, script.term(&rule.result)?.0);
    let sort = |is_truth| if is_truth { "Bool".to_owned() } else { format!("(_ BitVec {width})") };
    let names: String = (0..NAMES)
        .map(|it| format!("(declare-const v{it} {})", sort(script.is_truth[it])))
        .collect();
    let given = format!("{names}{}(assert (not (or false {guards_trap})))", guards.concat());
    let wrong =
        format!("{given}(assert (or (distinct {left} {right}) {}))", script.traps.join(" "));
    Some([given, wrong])
}

struct Script {
    width: u32,
    is_truth: [bool; NAMES],
    traps: Vec<String>,
}

impl Script {
    /// The term, and whether it is a truth value.
    fn term(&mut self, term: &Term) -> Option<(String, bool)> {
        Some(match *term {
            Term::Is(Const::Int(value)) => (number(value, self.width), false),
            Term::Is(Const::Bool(truth)) => (truth.to_string(), true),
            Term::Is(_) | Term::Any(_, Some(Type::FLOAT)) => return None,
            Term::Literal(name) => (format!("v{name}"), false),
            Term::Any(name, ty) => {
                self.is_truth[name as usize] = ty == Some(Type::BOOL);
                (format!("v{name}"), ty == Some(Type::BOOL))
            }
            Term::Apply(op, terms) | Term::Last(op, terms) => {
                let (args, truths): (Vec<_>, Vec<_>) =
                    terms.iter().map(|it| self.term(it)).collect::<Option<_>>()?;
                if matches!(op, Op::Div | Op::Rem) {
                    self.traps.push(format!("(= {} {})", args[1], number(0, self.width)));
                }
                (
                    apply(op, &args, truths[0], self.width)?,
                    truths[0] || matches!(op, Op::Compare(_)),
                )
            }
        })
    }
}
