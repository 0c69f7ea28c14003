//! `optc analyze`, and the graph that `--emit dot` draws.

use optc::report::{Format, OptimizerAnalysis};
use optc::textbook::Analysis;
use serde_json::{Value, json};

use crate::{says, succeeds};

const BRANCH: &str = "if x = 0 then y := x else y := 1";
const TWO_CALLS: &str =
    "begin proc id(val a, res b) is b := a end; call id(1, x); call id(2, y) end";

/// The JSON for `program`, given the arguments after `analyze`.
#[track_caller]
fn analyze(args: &str, program: &str) -> Value {
    let args = format!("analyze {args} --format json");
    serde_json::from_str(&succeeds(&args.split(' ').collect::<Vec<_>>(), program)).unwrap()
}

/// The last point of the last function.
fn last(result: &Value) -> &Value {
    let last = |list| Value::as_array(list).unwrap().last().unwrap();
    last(&last(&result["functions"])["points"])
}

#[test]
fn json_has_a_point_for_each_statement() {
    let result = analyze("live --live-out y", "x := a + b; y := x");
    assert_eq!(result["analysis"], "live");
    let points = json!([
        {"label": "1", "text": "x := a + b", "before": ["a", "b"], "after": ["x"]},
        {"label": "2", "text": "y := x", "before": ["x"], "after": ["y"]},
    ]);
    assert_eq!(result["functions"], json!([{"name": "main", "points": points}]));
}

#[test]
fn a_test_has_a_state_for_each_edge() {
    let test = &analyze("zero", BRANCH)["functions"][0]["points"][0];
    assert_eq!(test["after_true"], json!({"x": "Z", "y": "top"}));
    assert_eq!(test["after_false"], json!({"x": "N", "y": "top"}));
}

#[test]
fn every_analysis_is_listed_and_shows_every_input_in_every_format() {
    let help = succeeds(&["analyze", "--help"], "");
    for analysis in Analysis::all() {
        assert!(help.contains(analysis.summary()), "{help}");
        for (file, text) in
            [("fibonacci.while", "v := u + 1"), ("sum.3addr", "t2 := t1"), ("cube.bril", "again")]
        {
            for format in Format::ALL {
                let shown =
                    succeeds(&["analyze", analysis.name(), file, "--format", format.name()], "");
                assert!(shown.contains(analysis.name()) && shown.contains(text), "{shown}");
            }
        }
    }
}

/// The column `key` of each row that has it, in the first function.
fn column(result: &Value, key: &str) -> Value {
    let points = result["functions"][0]["points"].as_array().unwrap();
    points.iter().filter_map(|point| point.get(key).cloned()).collect()
}

#[test]
fn the_optimizer_s_versions_show_every_input_in_every_format() {
    let files = ["fibonacci.while", "sum.3addr", "cube.bril"].into_iter().cycle();
    let cases = OptimizerAnalysis::all()
        .iter()
        .flat_map(|it| Format::ALL.iter().map(move |format| (it.name(), format.name())));
    for ((name, format), file) in cases.zip(files) {
        let shown = succeeds(&["analyze", name, file, "--optimizer", "--format", format], "");
        assert!(
            shown.contains("on the IR that the passes see") && !shown.contains("needs"),
            "{shown}"
        );
    }
}

#[test]
fn the_heading_says_which_version_it_is() {
    let heading = |args: &[&str]| succeeds(args, BRANCH).lines().nth(1).unwrap().to_owned();
    assert!(heading(&["analyze", "live"]).contains("lecture notes' version; --optimizer"));
    assert!(heading(&["analyze", "zero"]).contains("lecture notes' version; no pass"));
    assert!(heading(&["analyze", "live", "--optimizer"]).contains("optimizer's version"));
    assert!(heading(&["analyze", "loops"]).contains("optimizer's version"));
}

#[test]
fn the_optimizer_s_pre_shows_what_the_pass_does() {
    let program = "x := a + b; y := b + a; if c > 0 then a := 1 else skip; z := a + b";
    let result = analyze("pre --optimizer", program);
    assert_eq!(column(&result, "insert"), json!([["a + b at the end"]]));
    assert_eq!(column(&result, "delete"), json!([["a + b"]]));
}

#[test]
fn a_program_in_ssa_form_is_converted_for_an_analysis_of_mutable_variables() {
    let result = analyze("available --optimizer", "ssa\nx := a + b\ny := b + a\nprint x, y\n");
    assert_eq!(last(&result)["before"], json!(["a + b in x"]));
}

#[test]
fn the_optimizer_refuses_what_only_the_lecture_notes_have() {
    says(&["analyze", "zero", "--optimizer"], BRANCH, 2, "`--optimizer` does not apply to `zero`");
    says(
        &["analyze", "loops", "--trace"],
        BRANCH,
        2,
        "`--trace` does not apply to the optimizer's",
    );
    says(&["analyze", "alias"], BRANCH, 2, "did you mean `aliases`?");
}

#[test]
fn gen_and_kill_are_further_keys() {
    let result = analyze("reaching --gen-kill", "x := 1; x := 2");
    assert_eq!(last(&result)["gen"], json!(["x@2"]));
    assert_eq!(last(&result)["kill"], json!(["x@1", "x@2", "x@?"]));
}

#[test]
fn each_context_is_a_further_function() {
    let result = analyze("const --context 1", TWO_CALLS);
    let copies = result["functions"].as_array().unwrap().iter().filter(|it| it["name"] == "id");
    assert_eq!(copies.map(|it| &it["context"]).collect::<Vec<_>>(), [&json!(["4"]), &json!(["6"])]);
    assert_eq!(last(&result)["after"]["y"], "2");
    assert_eq!(last(&analyze("const --context 0", TWO_CALLS))["after"]["y"], "top");
}

#[test]
fn every_solver_is_reached_by_name() {
    let program = "if c > 0 then (a := 1; b := 2) else (a := 2; b := 1); s := a + b";
    for solver in ["worklist", "fifo", "lifo", "round-robin", "elimination"] {
        assert_eq!(
            last(&analyze(&format!("const --solver {solver}"), program))["after"]["s"],
            "top"
        );
    }
    assert_eq!(last(&analyze("const --solver mop", program))["after"]["s"], "3");
}

#[test]
fn the_trace_and_statistics_appear_on_request() {
    let (plain, told) = (analyze("zero", BRANCH), analyze("zero --trace --stats", BRANCH));
    assert_eq!((plain.get("trace"), plain.get("stats")), (None, None));
    assert_eq!(told["trace"][0]["point"], "1");
    assert_eq!(told["stats"]["visits"], told["trace"].as_array().unwrap().len());
}

#[test]
fn the_assumptions_can_be_changed() {
    let after = |args, program| last(&analyze(args, program))["after"]["y"].clone();
    let square = "if x > 0 then y := x * x else y := 1; skip";
    assert_eq!([after("sign", square), after("sign --overflow wrap", square)], ["+", "top"]);
    let once = "if c > 0 then y := 7 else skip; skip";
    assert_eq!([after("const", once), after("const --uninit bottom", once)], ["top", "7"]);
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    says(&["analyze", "liveness", "sum.3addr"], "", 2, "did you mean `live`?");
    says(&["analyze", "sum.3addr"], "", 2, "expected one of flow, cfg, dominators,");
}

#[test]
fn an_option_that_would_be_ignored_is_refused() {
    let expected = "`--gen-kill` does not apply to `sign`, only to live, faint,";
    assert_eq!(says(&["analyze", "sign", "--gen-kill"], BRANCH, 2, expected), "");
    says(&["analyze", "cfg", "--solver", "fifo"], BRANCH, 2, "`--solver` does not apply to `cfg`");
}

#[test]
fn contexts_are_refused_only_with_a_reason() {
    for analysis in Analysis::all() {
        let args = ["analyze", analysis.name(), "--context", "1"];
        let shown = match analysis.name() {
            "flow" | "cfg" | "dominators" => says(&args, TWO_CALLS, 2, "same shape whoever calls"),
            "assigned" => says(&args, TWO_CALLS, 2, "for any caller"),
            _ => succeeds(&args, TWO_CALLS),
        };
        assert!(shown.is_empty() || shown.contains("Calls are followed"), "{shown}");
    }
}

#[test]
fn blocks_widths_and_closures_show_in_every_format() {
    let program = "x := 0; y := 0; while x < 9 do x := x + 1";
    for format in Format::ALL {
        let args = format!("analyze const --blocks --width --closures --format {}", format.name());
        let shown = succeeds(&args.split(' ').collect::<Vec<_>>(), program).replace('_', " ");
        for words in ["B3", "passes to converge", "k at most", "is pruned"] {
            assert!(shown.contains(words), "no {words} in {shown}");
        }
    }
}

#[test]
fn anticipated_is_very_busy() {
    for option in ["--gen-kill", "--optimizer"] {
        let [ours, theirs] = ["anticipated", "very-busy"]
            .map(|name| analyze(&format!("{name} {option}"), "x := a - b; y := a - b"));
        assert_eq!(ours["functions"], theirs["functions"]);
    }
}

#[test]
fn bad_input_and_a_passed_limit_are_errors() {
    says(&["analyze", "live", "--from", "while"], "x := 1 +", 1, "<stdin>:1:");
    let args = ["analyze", "const", "--context", "1", "--max-context-points", "1"];
    says(&args, TWO_CALLS, 1, "limit of 1 points");
}

#[test]
fn emit_dot_draws_the_optimized_program() {
    let dot = succeeds(&["--emit", "dot"], "x := 6\ny := x * 7\nprint y\n");
    assert!(dot.starts_with("digraph") && dot.contains("print 42"), "{dot}");
}

#[test]
fn the_manual_has_an_example_of_every_analysis() {
    let manual = include_str!("../../../../docs/analyses.md");
    let commands = manual.lines().filter(|line| line.starts_with("$ "));
    let shown: Vec<_> =
        commands.filter_map(|line| line.split("optc analyze ").nth(1)?.split(' ').next()).collect();
    let lecture = Analysis::all().iter().map(Analysis::name);
    for name in lecture.chain(OptimizerAnalysis::all().iter().map(OptimizerAnalysis::name)) {
        assert!(shown.contains(&name), "no example of {name}");
    }
}

#[test]
fn a_latex_table_too_wide_for_the_page_is_cut_into_bands() {
    let titles = |value: i64| -> Vec<String> {
        let program: String = (0..10).map(|number| format!("v{number} := {value}\n")).collect();
        let latex = succeeds(&["analyze", "const", "--format", "latex"], &program);
        assert_eq!(latex.matches("\n10 & v9 := ").count(), latex.matches(r"\begin{tab").count());
        let spans = |line: &str| line.replace(r"\multicolumn", "").replace("{c|}", "");
        latex.lines().filter(|line| line.contains("multicolumn")).map(spans).collect()
    };
    assert_eq!(titles(1), [r" &  & {10}{before} & {10}{after} \\"]);
    assert_eq!(titles(100_000), [r" &  & {10}{before} \\", r" &  & {10}{after} \\"]);
    assert_eq!(titles(1_000_000_000_000_000).len(), 4);
}
