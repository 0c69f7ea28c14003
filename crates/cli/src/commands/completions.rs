//! `optc completions`: prints a script that completes commands, options and their values.
//!
//! Some arguments have parsers of their own, for their advice or because they take lists, so clap
//! does not know their values. They are added here, from the tables that those parsers use.

use std::collections::BTreeMap;

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use optc::OptLevel;
use optc::formats::Format;

use super::analyze;
use super::optimize::Emit;
use crate::failure::Failure;
use crate::{Cli, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(optc completions bash)")]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn main(args: &Args) -> Result<(), Failure> {
    let mut command =
        Cli::command().mut_args(with_values).mut_subcommands(|it| it.mut_args(with_values));
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "optc", &mut script);
    let (script, values) = (String::from_utf8_lossy(&script), values_by_word(&command));
    let script = match args.shell {
        Shell::Bash => for_bash(&script),
        Shell::Fish => for_fish(&script, &values),
        Shell::Elvish => for_elvish(&script, &values),
        Shell::PowerShell => for_powershell(&script, &values),
        _ => script.into_owned(),
    };
    output::print(&script)
}

fn with_values(arg: Arg) -> Arg {
    let passes = || optc::registry().passes().iter().map(|info| info.name).collect::<Vec<_>>();
    let levels = OptLevel::ALL.iter().map(|level| level.name());
    let values: Vec<_> = match arg.get_id().as_str() {
        "from" => Format::ALL.iter().map(|format| format.name()).collect(),
        "emit" => Emit::names().collect(),
        "level" => levels.filter_map(|name| name.strip_prefix('O')).collect(),
        "passes" => passes().into_iter().chain(levels).collect(),
        "disable" | "print_after" => passes(),
        "name" => analyze::summaries().map(|(name, _)| name).collect(),
        _ => return arg,
    };
    arg.value_parser(PossibleValuesParser::new(values))
}

/// The values that can follow each option or command, with spaces between them.
type Values = BTreeMap<String, String>;

fn values_by_word(root: &Command) -> Values {
    let mut all = Values::new();
    for command in root.get_subcommands().chain([root]) {
        for arg in command.get_arguments().filter(|arg| !arg.is_require_equals_set()) {
            let word = match (arg.get_long(), arg.get_short()) {
                (Some(long), _) => format!("--{long}"),
                (None, Some(short)) => format!("-{short}"),
                (None, None) => command.get_name().to_owned(),
            };
            let values = arg.get_possible_values();
            let names: Vec<_> = values.iter().map(|value| value.get_name()).collect();
            if !names.is_empty() {
                all.insert(word, names.join(" "));
            }
        }
    }
    all
}

/// Adds the completion of a list's last item.
fn for_bash(script: &str) -> String {
    const IN_LISTS: &str = r#"_optc_in_lists() {
    local earlier=
    case "$3" in --passes | --disable | --print-after) earlier="${2%"${2##*,}"}" ;; esac
    _optc "$1" "${2#"$earlier"}" "$3"
    COMPREPLY=("${COMPREPLY[@]/#/$earlier}")
}

"#;
    IN_LISTS.to_owned() + &script.replace("complete -F _optc ", "complete -F _optc_in_lists ")
}

/// Clap's script offers no values after a command, nor after an option that no command precedes.
fn for_fish(script: &str, values: &Values) -> String {
    let line = |(word, names)| {
        format!("complete -c optc -n 'contains -- {word} (commandline -opc)[-1]' -f -a '{names}'\n")
    };
    script.to_owned() + &values.iter().map(line).collect::<String>()
}

/// Clap's script has no values, only a case for each command. This adds one for each word that
/// values follow, and chooses it after that word.
fn for_elvish(script: &str, values: &Values) -> String {
    const CASES: &str = "    var completions = [\n";
    let words = Vec::from_iter(values.keys().map(String::as_str)).join(" ");
    let choice =
        format!("    if (has-value [{words}] $words[-2]) {{ set command = $words[-2] }}\n");
    let case = |(word, names)| format!("        &'{word}'= {{ put {names} }}\n");
    script.replacen(CASES, &(choice + CASES + &values.iter().map(case).collect::<String>()), 1)
}

/// As [`for_elvish`].
fn for_powershell(script: &str, values: &Values) -> String {
    const CASES: &str = "    $completions = @(switch ($command) {\n";
    let words = Vec::from_iter(values.keys().map(String::as_str)).join(" ");
    let choice = format!(
        "    $previous = \"$(@($commandElements | Where-Object {{ $_.Extent.EndOffset -lt $cursorPosition }})[-1])\"\n    \
         if ((-split '{words}') -ccontains $previous) {{ $command = $previous }}\n"
    );
    let result = "[CompletionResult]::new($_, $_, [CompletionResultType]::ParameterValue, $_)";
    let case = |(word, names)| {
        format!(
            "        '{word}' {{ (-split '{names}') | ForEach-Object {{ {result} }}; break }}\n"
        )
    };
    script.replacen(CASES, &(choice + CASES + &values.iter().map(case).collect::<String>()), 1)
}
