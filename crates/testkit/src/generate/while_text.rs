//! Random WHILE programs, as text.

use fastrand::Rng;

use super::{integer, pick};

const VARIABLES: [&str; 5] = ["a", "b", "x", "y", "z"];

pub(super) fn program(rng: &mut Rng) -> String {
    format!("# live-out: b, x, y\n{};\nskip\n", statements(rng, 3))
}

fn statements(rng: &mut Rng, nesting: u32) -> String {
    (0..rng.usize(1..5)).map(|_| statement(rng, nesting)).collect::<Vec<_>>().join(";\n")
}

fn statement(rng: &mut Rng, nesting: u32) -> String {
    let Some(inner) = nesting.checked_sub(1).filter(|_| rng.u8(..5) < 2) else {
        return match rng.u8(..6) {
            0 => format!("print {}", expression(rng, 1)),
            _ => format!("{} := {}", pick(rng, &VARIABLES), expression(rng, 2)),
        };
    };
    let test = condition(rng, 1);
    let body = statements(rng, inner);
    let counter = format!("i{nesting}");
    match rng.u8(..40) {
        0 => format!("while {test} do (\n{body}\n)"),
        1..20 => format!("if {test} then (\n{body}\n) else (\n{}\n)", statements(rng, inner)),
        _ => {
            let also = if rng.bool() { format!(" and {test}") } else { String::new() };
            let head = format!("{counter} := 0;\nwhile {counter} < {}{also} do", rng.u8(..5));
            format!("{head} (\n{body};\nx := x + {counter};\n{counter} := {counter} + 1\n)")
        }
    }
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..6) {
        0 if depth > 0 => format!("not ({})", condition(rng, depth - 1)),
        1 if depth > 0 => {
            format!(
                "({} {} {})",
                condition(rng, depth - 1),
                pick(rng, &["and", "or"]),
                condition(rng, 0)
            )
        }
        _ => {
            let relation = pick(rng, &["<", "<=", "=", "!=", ">", ">="]);
            format!("{} {relation} {}", expression(rng, 1), expression(rng, 0))
        }
    }
}

fn expression(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..3) {
        0 | 1 if depth > 0 => {
            let operator = pick(rng, &["+", "+", "-", "-", "*", "*", "+", "/"]);
            format!("({} {operator} {})", expression(rng, depth - 1), expression(rng, depth - 1))
        }
        0 => integer(rng).saturating_abs().to_string(),
        _ => pick(rng, &VARIABLES).to_owned(),
    }
}
