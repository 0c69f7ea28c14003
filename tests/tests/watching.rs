//! Watching a pipeline, or cutting it short, never changes what a program does.

use optc::OptLevel;
use optc::interp::{Verdict, compare};
use optc::pass::{Options, RemarkKind};
use optc_testkit::{Profile, generate};
use pretty_assertions::assert_eq;

fn cases() -> impl Iterator<Item = (Profile, u64, OptLevel)> {
    let programs =
        Profile::ALL.iter().flat_map(|&profile| (0..20).map(move |seed| (profile, seed)));
    programs.flat_map(|(profile, seed)| OptLevel::ALL.iter().map(move |&it| (profile, seed, it)))
}

#[test]
fn remarks_explain_every_rewrite_and_change_nothing() {
    for (profile, seed, level) in cases() {
        let mut plain = generate(profile, seed).module;
        let (mut watched, mut options) = (plain.clone(), Options::default());
        let quiet = level.pipeline().run(&mut plain, &options).unwrap();
        options.remarks = true;
        let report = level.pipeline().run(&mut watched, &options).unwrap();
        assert_eq!(plain.to_string(), watched.to_string(), "{profile:?} {seed} {level:?}");
        let explained = report.remarks().iter().filter(|it| it.kind == RemarkKind::Rewrite);
        assert_eq!((explained.count() as u64, quiet.remarks().len()), (quiet.rewrites(), 0));
    }
}

#[test]
fn any_limit_on_rewrites_leaves_a_correct_program() {
    for (profile, seed, level) in cases() {
        let (program, pipeline) = (generate(profile, seed), level.pipeline());
        let mut options = Options::default();
        options.verify_each = true;
        let all = pipeline.run(&mut program.module.clone(), &options).unwrap().rewrites();
        let mut rng = fastrand::Rng::with_seed(seed);
        for limit in [0, rng.u64(..=all), rng.u64(all / 2..=all), rng.u64(all / 2..=all)] {
            let (mut module, case) =
                (program.module.clone(), format!("{profile:?} {seed} {level:?} {limit}"));
            options.rewrite_limit = Some(limit);
            let report = pipeline.run(&mut module, &options).expect(&case);
            assert!(report.rewrites() <= limit, "{case}");
            for run in &program.runs {
                let verdict = compare(&program.module, &module, run, b"").unwrap().verdict;
                assert!(matches!(verdict, Verdict::Same | Verdict::SameSoFar), "{case}: {verdict}");
            }
        }
    }
}

#[test]
fn remarks_spell_out_temporaries() {
    let mut options = optc::pass::Options::default();
    options.remarks = true;
    let remarks = |mut module: optc::ir::Module| {
        let report = optc::OptLevel::O3.pipeline().run(&mut module, &options).unwrap();
        report.remarks().iter().map(|remark| remark.message.clone() + "\n").collect::<String>()
    };
    let nested = "x := (a + b) * c; y := (a + b) * c; if x < y then z := 1 else z := x";
    let said = remarks(optc::parse(nested).unwrap());
    assert!(said.contains("`(a + b) * c` is available from line 1"), "{said}");

    let tree = "(COMPUNIT u (FUNC f (SEQ
        (MOVE (MEM (ADD (TEMP _ARG1) (MUL (CONST 8) (CONST 0)))) (CONST 1))
        (RETURN (ADD (MEM (TEMP _ARG1)) (SUB (CONST 3) (CONST 2)))))))";
    let said = remarks(optc::parse(tree).unwrap());
    assert!(said.contains("`_ARG1 + 0`") && !said.contains("_v"), "{said}");
}
