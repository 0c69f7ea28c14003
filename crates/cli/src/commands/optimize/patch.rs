//! `--diff=patch`: which file a patch names.

use std::path::{Path, PathBuf};

use crate::terminal;

/// What a patch calls an input that is no ordinary file.
const NAMELESS: &str = "stdin";

/// The patch that turns `old`, the bytes of `file`, into `new`.
pub fn of_file(file: &Path, old: &[u8], new: &str) -> Vec<u8> {
    let (path, advice) = target(file);
    let parts: Vec<_> = path.iter().map(|part| part.as_encoded_bytes()).collect();
    let patch = optc::report::patch(&parts.join(&b'/'), old, new.as_bytes());
    if let Some(advice) = advice.filter(|_| !patch.is_empty()) {
        terminal::say(format!("note: {advice}"));
    }
    patch
}

/// The path to put in the patch, and how to apply it if it does not apply in the current folder.
/// `git apply` and `patch` refuse a path that is absolute, climbs with `..` or follows a link.
fn target(file: &Path) -> (PathBuf, Option<String>) {
    let real = file.canonicalize().ok().filter(|real| file != Path::new("-") && real.is_file());
    let Some(real) = real else {
        let advice = format!("the patch calls the input `{NAMELESS}`: apply it with `patch FILE`");
        return (NAMELESS.into(), Some(advice));
    };
    let here = Path::new(".").canonicalize().ok();
    if let Some(below) = here.and_then(|here| real.strip_prefix(here).ok()) {
        return (below.to_owned(), None);
    }
    let advice = real.parent().map(|folder| format!("apply the patch in {}", folder.display()));
    (real.file_name().unwrap_or_default().into(), advice)
}
