//! `git apply` and `patch` take `--diff=patch`, and refuse every other diff.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use crate::{Folder, command, finish, says, succeeds, tool};

const LISTING: &str = "# café\n1: t1 := a + b\n2: print a  # why\n\n3: if a < 0 goto 2\n";

/// The ways to apply the file `change`.
fn appliers() -> Vec<Command> {
    let ways = [("git", &["apply", "change"][..]), ("patch", &["-f", "-p1", "-i", "change"])];
    let applier = |(name, args)| {
        let mut applier = tool(name)?;
        applier.args(args);
        Some(applier)
    };
    ways.into_iter().filter_map(applier).collect()
}

/// Saves `bytes` as `name`, and checks that the patch of `argument` turns them into the result.
#[track_caller]
fn check(folder: &Folder, name: &str, argument: &str, bytes: &[u8]) {
    for mut applier in appliers() {
        fs::write(folder.path(name), bytes).unwrap();
        let expected = succeeds(&["-O1", &folder.path(name)], "");
        let mut optc = command(&["-O1", "--diff=patch", "-o", "change", "--", argument], "");
        let written = finish(optc.current_dir(&folder.0));
        assert_eq!((written.status, written.stderr.contains("note:")), (0, false));
        let applied = applier.current_dir(&folder.0).output().unwrap();
        assert!(applied.status.success(), "{name:?}, {bytes:?}: {applied:?}");
        assert_eq!(folder.read(name), expected, "{applier:?}");
    }
}

#[test]
fn a_patch_fits_the_very_bytes_of_its_file() {
    let long = format!("t1 := a\n{0}t2 := b\n{0}", "print a\n".repeat(9));
    let marked = format!("\u{feff}{}", LISTING.replace('\n', "\r\n"));
    let variants: [Vec<u8>; _] = [
        LISTING.into(),
        LISTING.trim_end().into(),
        LISTING.replace('\n', "\r").into(),
        LISTING.chars().map(|latin1| latin1 as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        long.trim_end().into(),
        long.replacen('\n', "\r\n", 4).into(),
        long.into(),
        "@main { a: int = const 1; b: int = add a a; print b; }".into(),
    ];
    for bytes in variants {
        check(&Folder::new(), "f", "f", &bytes);
    }
}

#[test]
fn a_patch_finds_its_file_by_any_path() {
    let folder = Folder::new();
    fs::create_dir(folder.path("sub")).unwrap();
    for name in ["two words ", "é\t\"\\\n.3addr", "-f", "sub/f"] {
        check(&folder, name, name, LISTING.as_bytes());
    }
    std::os::unix::fs::symlink("sub/f", folder.path("link")).unwrap();
    for argument in ["./sub/../sub//f", &folder.path("sub/f"), "link"] {
        check(&folder, "sub/f", argument, LISTING.as_bytes());
    }
}

#[test]
fn a_patch_that_applies_elsewhere_says_so() {
    let folder = Folder::new();
    let outside = says(&["--diff=patch", &folder.write("f", LISTING)], "", 0, "apply the patch in");
    assert!(outside.starts_with("--- a/f\n+++ b/f\n@@ -1,"), "{outside}");
    let piped = says(&["--diff=patch"], LISTING, 0, "`patch FILE`");
    assert_eq!(piped, outside.replace("/f\n", "/stdin\n"));
    assert_eq!(succeeds(&["--diff=patch"], "print a\n"), "");
}

#[test]
fn a_diff_for_reading_cannot_be_applied() {
    let folder = Folder::new();
    let listing = "1: t1 := a\n2: print a\n3: goto 2\n";
    folder.write("f", listing);
    folder.write("g", "1: print a\n2: goto 1\n");
    for args in
        [&["--diff", "f"][..], &["diff", "f", "g"], &["-O1", "--print-changed", "-o", "g", "f"]]
    {
        let ended = finish(command(args, "").current_dir(&folder.0));
        let diff = ended.stdout + &ended.stderr;
        assert!(diff.contains("\n@@ old 1,3 new 1,2 @@\n"), "{diff}");
        folder.write("change", &diff);
        let mut by_name = tool("patch");
        by_name.iter_mut().for_each(|patch| _ = patch.args(["-f", "f", "change"]));
        for mut applier in appliers().into_iter().chain(by_name) {
            assert_ne!(finish(applier.current_dir(&folder.0)).status, 0, "{applier:?}");
            assert_eq!(folder.read("f"), listing);
        }
    }
}
