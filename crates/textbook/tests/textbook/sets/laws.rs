//! Laws that hold of the set analyses on any program.

use std::fmt::Debug;

use optc_textbook::framework::{Lattice, Options, Specification};
use optc_textbook::program::{Point, Program};
use optc_textbook::sets::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{column, table};
use crate::view::view;

/// A listing of every kind of statement, whose jumps go anywhere.
fn listing() -> impl Strategy<Value = String> {
    let forms = [
        "X := Y",
        "X := Y + Z",
        "X := Y + Z",
        "X := Y / Z",
        "X := 1",
        "X := v[Y]",
        "v[X] := Y",
        "X := &Y",
        "X := *Y",
        "*X := Y",
        "X := f(Y)",
        "print X",
        "if X < Y goto L",
        "if X = 0 goto L",
        "goto L",
    ];
    let variables = proptest::array::uniform3(select(vec!["a", "b", "c"]));
    let lines = prop::collection::vec((select(forms.to_vec()), variables, any::<Index>()), 1..14);
    lines.prop_map(|lines| {
        let mut text = "extern fun f(int): int\n".to_owned();
        for (number, (form, [x, y, z], target)) in (1..).zip(&lines) {
            let target = (target.index(lines.len()) + 1).to_string();
            let line = form.replace('X', x).replace('Y', y).replace('Z', z).replace('L', &target);
            text += &format!("{number}: {line}\n");
        }
        text
    })
}

fn joined<S: Lattice>(a: &S, b: &S) -> S {
    let mut joined = a.clone();
    joined.join(b);
    joined
}

/// Checks the laws on the states that `walk`, a sequence of transfers, makes from either end.
fn check<S: Specification<State: Debug>>(program: &Program, problem: &S, walk: &[Index]) {
    let (main, points) = (program.main().unwrap(), program.points().collect::<Vec<_>>());
    let apply = |point: Point, state: &S::State| problem.transfer(point, state).unwrap();
    let mut states = vec![problem.bottom(main).unwrap(), problem.boundary(main)];
    for step in walk {
        states.push(apply(*step.get(&points), &states[states.len() - 2]));
    }
    for (a, b) in states.iter().flat_map(|a| states.iter().map(move |b| (a, b))) {
        let both = joined(a, b);
        assert_eq!(both, joined(b, a));
        assert_eq!(both, joined(&both, a));
        for &point in &points {
            let (low, high) = (apply(point, a), apply(point, &both));
            assert_eq!(joined(&low, &high), high, "{point} is not monotone");
            assert_eq!(joined(&low, &apply(point, b)), high, "{point} is not distributive");
        }
    }
}

fn has(set: &str, member: &str) -> bool {
    set.split(", ").any(|it| it == member)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn transfer_functions_are_monotone_and_distributive(text in listing(), walk: [Index; 6]) {
        let (program, options) = (&view(&text), &Options::default());
        check(program, &LiveVariables::new(program, options), &walk);
        check(program, &ReachingDefinitions::new(program, options), &walk);
        check(program, &AvailableExpressions::new(program), &walk);
        check(program, &VeryBusyExpressions::new(program), &walk);
        check(program, &AvailableCopies::new(program), &walk);
        check(program, &FaintVariables::new(program), &walk);
        check(program, &UninitializedVariables::new(program), &walk);
    }

    #[test]
    fn a_dead_variable_is_faint(text in listing()) {
        let (live, faint) = (table("live", &text), table("faint", &text));
        let program = view(&text);
        for (live, faint) in column(&live, "before").iter().zip(column(&faint, "before")) {
            for name in program.variables().map(|variable| program.name(variable)) {
                prop_assert!(has(live, name) || has(&faint, name));
            }
        }
    }

    #[test]
    fn pre_inserts_only_what_is_very_busy(text in listing()) {
        let (pre, busy) = (table("pre", &text), table("very-busy", &text));
        for (inserted, busy) in column(&pre, "insert").iter().zip(column(&busy, "after")) {
            prop_assert!(inserted.split_terminator(", ").all(|it| has(&busy, it)));
        }
    }
}
