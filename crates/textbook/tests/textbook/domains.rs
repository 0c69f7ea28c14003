//! Every value domain is a lattice whose operations are monotone and cover what the machine does.

use std::fmt::Debug;

use optc_analysis::dataflow::Lattice;
use optc_analysis::{Constant, Interval, Overflow, ValueDomain};
use optc_ir::Const::{Bool, Int};
use optc_ir::{Const, Op, Rel, evaluate};
use optc_textbook::values::{Sign, ValueSet, Zeroness};
use proptest::prelude::*;
use proptest::sample::select;

const BOUNDARIES: [i64; 17] = {
    let (min, max) = (i64::MIN, i64::MAX);
    [min, min + 1, -(1 << 32), -64, -7, -2, -1, 0, 1, 2, 7, 63, 64, 1 << 32, 1 << 62, max - 1, max]
};

fn relations() -> impl Iterator<Item = Rel> {
    Rel::ALL.into_iter().filter(|rel| !rel.is_float())
}

/// Each operation on integers, with its number of operands.
fn operations() -> impl Iterator<Item = (Op, usize)> {
    use Op::*;
    let binary = [Add, Sub, Mul, MulHigh, Div, Rem, And, Or, Xor, Shl, Shr, Sar].into_iter();
    let tests = relations().flat_map(|rel| [Compare(rel), Flag(rel), Branch(rel)]);
    binary.chain(tests).map(|op| (op, 2)).chain([Neg, Not, IntToChar, IntToFloat].map(|op| (op, 1)))
}

fn joined<D: Lattice>(a: &D, b: &D) -> D {
    let mut result = a.clone();
    result.join(b);
    result
}

fn covers<D: Lattice>(a: &D, b: &D) -> bool {
    !a.clone().join(b)
}

fn covering<D: ValueDomain>(members: &[i64]) -> D {
    members.iter().fold(D::BOTTOM, |value, &member| joined(&value, &D::of(Int(member))))
}

fn members() -> impl Strategy<Value = Vec<i64>> {
    let any_size = prop_oneof![select(&BOUNDARIES[..]), -70..70i64, any::<i64>()];
    prop_oneof![
        3 => prop::collection::vec(any_size, 0..3),
        3 => prop::collection::vec(-4..9i64, 0..3),
        1 => prop::collection::vec(-20..20i64, 0..12),
        1 => Just((-40..40).collect()),
    ]
}

fn lattice_laws<D: ValueDomain + Debug>(sets: &[Vec<i64>; 4]) {
    let [a, b, c, _] = sets.each_ref().map(|set| covering::<D>(set));
    assert_eq!(joined(&a, &a), a);
    assert_eq!(joined(&a, &b), joined(&b, &a));
    assert_eq!(joined(&joined(&a, &b), &c), joined(&a, &joined(&b, &c)));
    assert_eq!((joined(&a, &D::BOTTOM), joined(&a, &D::TOP)), (a.clone(), D::TOP));
    assert_eq!(covers(&a, &b), joined(&a, &b) == a);

    let mut wide = a.clone();
    assert_eq!(wide.widen_to(&b, &[-5, 0, 8]), wide != a);
    assert!(covers(&wide, &a) && covers(&wide, &b));
}

fn monotone<D: ValueDomain + Debug>(sets: &[Vec<i64>; 4]) {
    let [a, b, c, d] = sets.each_ref().map(|set| covering::<D>(set));
    let (high, low) = ([joined(&a, &c), joined(&b, &d)], [a, b]);
    for overflow in [Overflow::Wrap, Overflow::Unbounded] {
        for (op, count) in operations() {
            let [small, large] = [&low, &high].map(|args| D::apply(op, &args[..count], overflow));
            assert!(covers(&large, &small), "{op:?} {overflow:?} {low:?} {high:?}");
        }
        for rel in relations().filter(|_| !low.contains(&D::BOTTOM)) {
            let [small, large] = [&low, &high].map(|[a, b]| a.refined(rel, b, overflow));
            assert!(covers(&large, &small), "{rel:?} {overflow:?} {low:?} {high:?}");
            assert!(covers(&low[0], &small), "{rel:?} {overflow:?} {low:?}");
        }
    }
}

/// Checks every operation on `args`, of which `values` are members.
fn sound_on<D: ValueDomain + Debug>(args: &[D; 2], values: [Const; 2]) {
    for (op, count) in operations() {
        if let Ok(result) = evaluate(op, &values[..count]) {
            let value = D::evaluate(op, &args[..count]);
            assert!(value.may_be(result), "{op:?} of {values:?} in {args:?} gave {value:?}");
        }
    }
    for rel in relations().filter(|&rel| evaluate(Op::Compare(rel), &values) == Ok(Bool(true))) {
        let refined = args[0].refined(rel, &args[1], Overflow::Wrap);
        assert!(refined.may_be(values[0]), "{rel:?} of {values:?} in {args:?} gave {refined:?}");
    }
}

fn sound<D: ValueDomain + Debug>([left, right, ..]: &[Vec<i64>; 4]) {
    let args = [covering::<D>(left), covering(right)];
    for (&a, &b) in left.iter().take(4).flat_map(|a| right.iter().take(4).map(move |b| (a, b))) {
        sound_on(&args, [Int(a), Int(b)]);
    }
}

fn sound_on_boundaries<D: ValueDomain + Debug>() {
    let (numbers, truths) = (BOUNDARIES.map(Int), [Bool(false), Bool(true)]);
    for values in [&numbers[..], &truths] {
        for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            for args in [[D::of(a), D::of(b)], [D::of(a), D::TOP], [D::TOP, D::of(b)]] {
                sound_on(&args, [a, b]);
            }
        }
    }
}

macro_rules! test_domains {
    ($($name:ident: $domain:ty),*) => {$(
        mod $name {
            use super::*;

            proptest! {
                #[test]
                fn is_a_lattice(sets in [members(), members(), members(), members()]) {
                    lattice_laws::<$domain>(&sets);
                }

                #[test]
                fn is_monotone(sets in [members(), members(), members(), members()]) {
                    monotone::<$domain>(&sets);
                }

                #[test]
                fn is_sound(sets in [members(), members(), members(), members()]) {
                    sound::<$domain>(&sets);
                }
            }

            #[test]
            fn is_sound_on_boundary_values() {
                sound_on_boundaries::<$domain>();
            }
        }
    )*};
}

test_domains!(zero: Zeroness, sign: Sign, constant: Constant, interval: Interval, set: ValueSet);

#[test]
fn signs_multiply_as_in_the_mit_notes_unless_integers_wrap() {
    use Sign::{Negative, Positive, Top, Zero};
    let signs = [Negative, Zero, Positive, Top];
    let product = |a, b, overflow| Sign::apply(Op::Mul, &[a, b], overflow).to_string();
    let table = signs.map(|a| signs.map(|b| product(a, b, Overflow::Unbounded)).join(" "));
    assert_eq!(table, ["+ 0 - top", "0 0 0 0", "- 0 + top", "top 0 top top"]);
    assert_eq!(product(Positive, Positive, Overflow::Wrap), "top");
}

#[test]
fn wrapping_intervals_are_exact_at_the_ends_of_the_integers() {
    let (one, naturals) = (Interval::new(1, 1), Interval::new(0, i64::MAX));
    let below = naturals.refined(Rel::Lt, &Interval::TOP, Overflow::Wrap);
    assert_eq!(Interval::evaluate(Op::Add, &[below, one]).bounds(), Some((1, i64::MAX)));
    assert_eq!(Interval::evaluate(Op::Add, &[naturals, one]), Interval::TOP);
    assert_eq!(Interval::evaluate_unbounded(Op::Add, &[naturals, one]).to_string(), "[1, +inf]");
}
