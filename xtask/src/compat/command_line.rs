//! Today's `optc` on a release's arguments, and on the files that it wrote.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::entries;
use crate::corpus::programs as files_under;

/// The keys of JSON output whose values are prose, which may be reworded.
const PROSE: [&str; 2] = ["message", "notes"];

/// Runs `optc` in `folder`. Gives its standard output and error, or else how it failed.
fn run(optc: &Path, folder: &Path, args: &str) -> Result<[String; 2], String> {
    let output = Command::new(optc).current_dir(folder).args(args.split_whitespace()).output();
    let output = output.map_err(|error| error.to_string())?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    match output.status.success() {
        true => Ok([stdout, stderr]),
        false => Err(format!("`optc {args}` fails: {}", stderr.lines().next().unwrap_or_default())),
    }
}

/// Tries each line `COMMAND: WORD...` of `arguments.txt`, with each word in place of `{}`.
pub fn refused_arguments(optc: &Path, folder: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    let mut refused = Vec::new();
    for line in entries(&fs::read_to_string(folder.join("arguments.txt"))?) {
        let (command, words) = line.split_once(':').ok_or(format!("no `:` in `{line}`"))?;
        for word in words.split_whitespace() {
            refused.extend(run(optc, folder, &command.replace("{}", word)).err());
        }
    }
    Ok(refused)
}

/// Checks the records in `folder`, each of which is a line of arguments and then an output.
///
/// `PROGRAM.run` is a run of the program, which must print the same, and again once optimized.
/// `NAME.record` is a command that writes JSON, which may since have gained keys.
pub fn changed_files(optc: &Path, folder: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    let mut verdicts = Vec::new();
    for file in files_under(folder)? {
        let text = fs::read_to_string(&file)?;
        let (args, expected) = text.split_once('\n').unwrap_or_default();
        let verdict = match file.extension().and_then(|it| it.to_str()) {
            Some("run") => check_run(optc, &file.with_extension(""), args, expected),
            Some("record") => check_json(optc, folder, args, expected),
            _ => continue,
        };
        verdicts.push(verdict.map_err(|why| format!("{}: {why}", file.display())));
    }
    if verdicts.is_empty() {
        return Err(format!("{} holds no record of a run", folder.display()).into());
    }
    Ok(verdicts.into_iter().filter_map(Result::err).collect())
}

fn check_run(
    optc: &Path,
    program: &Path,
    args: &str,
    expected: &str,
) -> Result<(), Box<dyn Error>> {
    let scratch = tempfile::tempdir()?;
    fs::copy(program, scratch.path().join("released.3addr"))?;
    run(optc, scratch.path(), "-O2 released.3addr -o optimized.3addr")?;
    for version in ["released", "optimized"] {
        let [printed, _] = run(optc, scratch.path(), &format!("run {version}.3addr {args}"))?;
        if printed != expected {
            return Err(format!("the {version} program prints {printed:?}").into());
        }
    }
    Ok(())
}

fn check_json(
    optc: &Path,
    folder: &Path,
    args: &str,
    expected: &str,
) -> Result<(), Box<dyn Error>> {
    let [stdout, stderr] = run(optc, folder, args)?;
    let written = if args.contains("--remarks") { stderr } else { stdout };
    let values = |text| {
        serde_json::Deserializer::from_str(text).into_iter::<Value>().collect::<Result<Value, _>>()
    };
    match is_kept(&values(expected)?, &values(&written)?) {
        true => Ok(()),
        false => Err(format!("`optc {args}` now writes\n{written}").into()),
    }
}

/// Whether `new` says all that `old` does.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().all(|(key, old)| {
            new.get(key).is_some_and(|new| PROSE.contains(&key.as_str()) || is_kept(old, new))
        }),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn json_may_gain_keys_and_be_reworded_but_not_change() {
    use serde_json::json;
    let old = json!([{"line": 1, "message": "a"}]);
    assert!(is_kept(&old, &json!([{"line": 1, "message": "b", "more": 0}])));
    for new in [json!([{"line": 2, "message": "a"}]), json!([{"line": 1}]), json!([])] {
        assert!(!is_kept(&old, &new));
    }
}

#[cfg(unix)]
#[test]
fn a_refused_flag_and_a_changed_run_are_breaks() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("arguments.txt"), "{} .: -d -f").unwrap();
    assert_eq!(refused_arguments(Path::new("test"), folder).unwrap().len(), 1);

    // `echo` stands in for an optc that prints something else.
    fs::write(folder.join("a.3addr"), "print 1").unwrap();
    fs::write(folder.join("a.3addr.run"), "\n1\n").unwrap();
    assert_eq!(changed_files(Path::new("echo"), folder).unwrap().len(), 1);
}
