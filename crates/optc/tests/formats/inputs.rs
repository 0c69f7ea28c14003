//! The inputs of a listing are exactly the variables that it may read before assigning them.

use optc::formats::{ReadOptions, Source, read};

const VARIABLES: usize = 3;

/// A line that reads one variable, may assign one, and may jump.
struct Line {
    read: Option<usize>,
    assigned: Option<usize>,
    target: usize,
    is_conditional: bool,
}

/// The definition, as a search forwards through the lines.
fn is_input(lines: &[Line], var: usize) -> bool {
    let (mut seen, mut pending) = (vec![false; lines.len()], vec![0]);
    while let Some(at) = pending.pop() {
        let Some(line) = lines.get(at) else { continue };
        if line.read == Some(var) {
            return true;
        }
        if !std::mem::replace(&mut seen[at], true) && line.assigned != Some(var) {
            pending.push(line.target);
            pending.extend(line.is_conditional.then_some(at + 1));
        }
    }
    false
}

#[test]
fn the_result_agrees_with_a_plain_search_on_any_graph() {
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for _ in 0..3000 {
        let count = 2 + below(14);
        let line = |_| Line {
            read: Some(below(4 * VARIABLES)).filter(|&var| var < VARIABLES),
            assigned: Some(below(VARIABLES + 1)).filter(|&var| var < VARIABLES),
            target: below(count + 1),
            is_conditional: below(4) > 0,
        };
        let lines: Vec<Line> = (0..count).map(line).collect();
        let mut text = String::from("print 0\n");
        for (at, line) in lines.iter().enumerate() {
            text += &format!("L{at}:\n");
            text.extend(line.read.map(|var| format!("print v{var}\n")));
            text.extend(line.assigned.map(|var| format!("v{var} := 1\n")));
            text += if line.is_conditional { "if 0 < 1 " } else { "" };
            text += &format!("goto L{}\n", line.target);
        }
        text += &format!("L{count}:\n");
        let module = read(&Source::new("", &text), &ReadOptions::default()).unwrap().module;
        for var in 0..VARIABLES {
            let is_found = module.decls.inputs.values().any(|it| it.name == format!("v{var}"));
            assert_eq!(is_found, is_input(&lines, var), "v{var} in\n{text}");
        }
    }
}
