//! The lecture version and the optimizer's version of an analysis agree on flat listings, up to the
//! differences that docs/analyses.md lists.

use std::collections::BTreeSet;

use optc::pass::{self, Pipeline};
use optc::report::OptimizerAnalysis;
use optc::textbook::table::Row;
use optc::textbook::{Fact, Options, Overflow, Program, analyze};
use optc_testkit::{Profile, generate};

const SEEDS: u64 = 300;
const VARIABLES: [&str; 5] = ["a", "b", "c", "d", "e"];
const SIDES: [&str; 2] = ["before", "after"];

type Set = BTreeSet<String>;

/// A numbered listing with any jumps. Its live-out variables are named, it never swaps the operands
/// of a sum or a product, and it never tests for equality.
fn listing(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let length = random.usize(4..20);
    let mut text = "# live-out: a\n".to_owned();
    for number in 1..=length {
        let [x, y, z] = [(); 3].map(|()| VARIABLES[random.usize(..VARIABLES.len())]);
        let target = random.usize(1..=length + 1);
        let statement = match random.u8(..16) {
            0..3 => format!("{x} := {}", random.u8(..3)),
            3..6 => format!("{x} := {y}"),
            6..9 => format!("{x} := a + b"),
            9 => format!("{x} := {} * {}", y.min(z), y.max(z)),
            10 => format!("{x} := {y} - {z}"),
            11 => format!("print {x}"),
            12 => format!("goto {target}"),
            _ => format!("if {x} < {y} goto {target}"),
        };
        text += &format!("{number}: {statement}\n");
    }
    text + &format!("{}: a := a + 1\n", length + 1)
}

/// What the two versions say of one statement, and what the lecture version finds live there.
struct Statement {
    lecture: Row,
    optimizer: Row,
    live: Row,
}

/// Calls `agree` on each statement that the optimizer's version reaches.
fn compare(name: &str, agree: impl Fn(&Statement, &str) -> bool) {
    let mut options = Options::default();
    options.overflow = Overflow::Wrap;
    let mut compared = 0;
    for text in (0..SEEDS).map(listing) {
        let module = optc::parse(&text).unwrap();
        let program = Program::new(&module);
        let [lecture, live] = [name, "live"]
            .map(|name| analyze(name, &program, &options).unwrap().sections.remove(0).rows);
        let optimizer =
            OptimizerAnalysis::named(name).unwrap().table(&module).sections.remove(0).rows;
        for (lecture, live) in lecture.into_iter().zip(live) {
            let row =
                optimizer.iter().find(|row| row.label == lecture.label && !row.columns.is_empty());
            let Some(optimizer) = row.cloned() else { continue };
            let at = Statement { lecture, optimizer, live };
            for side in SIDES {
                assert!(
                    agree(&at, side),
                    "{name} {side}\n{:?}\n{:?}\n{text}",
                    at.lecture,
                    at.optimizer
                );
            }
            compared += 1;
        }
    }
    assert!(compared > 5 * SEEDS, "only {compared} statements were compared");
}

/// The members of a set, or those entries of a state that are not top, as `x = 1`.
fn set(row: &Row, side: &str) -> Set {
    match &row.columns.iter().find(|(key, _)| *key == side).unwrap().1 {
        Fact::Set(members) => members.iter().cloned().collect(),
        Fact::State(values) => {
            let known = values.iter().filter(|(_, value)| value != "top");
            known.map(|(name, value)| format!("{name} = {value}")).collect()
        }
        other => panic!("{other:?}"),
    }
}

/// The optimizer claims nothing more, and forgets only what concerns a dead variable.
fn agree_on_live_variables(at: &Statement, side: &str) -> bool {
    let [lecture, optimizer, live] =
        [&at.lecture, &at.optimizer, &at.live].map(|row| set(row, side));
    let is_of_dead = |fact: &String| !live.contains(fact.split(" = ").next().unwrap());
    optimizer.is_subset(&lecture) && lecture.difference(&optimizer).all(is_of_dead)
}

#[test]
fn live_variables_are_the_same() {
    compare("live", |at, side| set(&at.lecture, side) == set(&at.optimizer, side));
}

#[test]
fn the_faint_variables_are_those_not_strongly_live() {
    compare("faint", |at, side| {
        let (faint, strongly_live) = (set(&at.lecture, side), set(&at.optimizer, side));
        faint.is_disjoint(&strongly_live)
            && set(&at.live, side).difference(&faint).eq(&strongly_live)
    });
}

#[test]
fn copies_are_the_same_where_their_targets_are_live() {
    compare("copies", agree_on_live_variables);
}

#[test]
fn constants_are_the_same_where_they_are_live() {
    compare("const", agree_on_live_variables);
}

#[test]
fn an_expression_is_available_to_both_where_it_is_computed() {
    compare("available", |at, side| {
        let lecture = set(&at.lecture, side);
        let held = set(&at.optimizer, side);
        let unheld = held.iter().map(|member| member.split(" in ").next().unwrap().to_owned());
        let optimizer: Set = unheld.filter(|it| it.parse::<i64>().is_err()).collect();
        let computed = at.lecture.text.split_once(" := ").map_or("", |(_, value)| value);
        optimizer.is_subset(&lecture) && optimizer.contains(computed) == lecture.contains(computed)
    });
}

#[test]
fn a_table_shows_no_name_that_its_listing_lacks() {
    let words = |text: &str| -> Set {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.');
        words.map(str::to_owned).collect()
    };
    // A made-up name has a digit. The versions of memory have a column that defines them.
    let is_made_up = |word: &&String| {
        !word.starts_with(|c: char| c.is_numeric() || c == 'M') && word.contains(char::is_numeric)
    };
    let into_ssa = Pipeline::parse("ssa", &optc::registry()).unwrap();
    for (&profile, seed) in Profile::ALL.iter().flat_map(|it| [(it, 1), (it, 2)]) {
        let mutable = generate(profile, seed).module;
        let mut ssa = mutable.clone();
        into_ssa.run(&mut ssa, &pass::Options::default()).unwrap();
        for analysis in OptimizerAnalysis::all() {
            for section in [&mutable, &ssa].into_iter().flat_map(|it| analysis.table(it).sections) {
                let listed: Set = section.rows.iter().flat_map(|row| words(&row.text)).collect();
                let columns =
                    section.rows.iter().flat_map(|row| &row.columns).chain(&section.summary);
                let shown: Set =
                    columns.flat_map(|(_, fact)| words(&format!("{fact:?}"))).collect();
                let hidden: Vec<_> = shown.difference(&listed).filter(is_made_up).collect();
                assert!(hidden.is_empty(), "{} of {profile:?} {seed}: {hidden:?}", analysis.name());
            }
        }
    }
}
