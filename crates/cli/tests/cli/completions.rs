//! The scripts of `optc completions`.

use optc::formats::Format;
use optc::textbook::Analysis;

use crate::{Folder, finish, says, succeeds, tool};

/// What bash offers for the last of the words of `line`, by the function that the script registers.
fn offered(line: &str) -> Option<Vec<String>> {
    const PRESS_TAB: &str = r#"source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        [[ $(complete -p optc) =~ -F\ ([a-z_]+) ]]
        "${BASH_REMATCH[1]}" optc "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
        echo "${COMPREPLY[@]}""#;
    let folder = Folder::new();
    let script = folder.write("optc.bash", &succeeds(&["completions", "bash"], ""));
    let ended = finish(tool("bash")?.args(["-c", PRESS_TAB, &script]).args(line.split(' ')));
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
    Some(ended.stdout.split_whitespace().map(str::to_owned).collect())
}

#[test]
fn bash_offers_the_values_of_the_tables() {
    let Some(formats) = offered("optc run --from ") else { return };
    assert_eq!(formats, Vec::from_iter(Format::ALL.iter().map(|it| it.name())));
    let analyses = offered("optc analyze ").unwrap();
    assert!(Analysis::all().iter().all(|it| analyses.contains(&it.name().to_owned())));
    let passes = offered("optc --passes ").unwrap();
    assert!(optc::registry().passes().iter().all(|it| passes.contains(&it.name.to_owned())));
    for (line, expected) in [
        ("optc --emit bril", &["bril", "bril-json"][..]),
        ("optc --emit l", &["llvm"]),
        ("optc --emit w", &[]),
        ("optc analyze memory", &["memory-ssa"]),
        ("optc --passes O1,cse,copy", &["O1,cse,copy-prop"]),
        ("optc reduce --passes O1", &["O1"]),
        ("optc --disable gv", &["gvn"]),
    ] {
        assert_eq!(offered(line).unwrap(), expected, "{line}");
    }
}

#[test]
fn every_shell_has_the_values() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = succeeds(&["completions", shell], "");
        // No help text has these, so they can only be values.
        for value in ["dead-loops", "very-busy", "round-robin"] {
            assert!(script.contains(value), "{shell} lacks {value}");
        }
    }
}

#[test]
fn a_wrong_value_keeps_its_own_advice() {
    says(&["--emit", "while"], "", 2, "WHILE is only read");
    says(&["--emit", "json"], "", 2, ", llvm, dot");
    says(&["--passes", "cse,dcf"], "", 2, "there is no pass `dcf`");
}
