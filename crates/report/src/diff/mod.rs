//! Unified diffs of programs, in which renumbering is no change.

mod align;
mod hunks;
mod numbering;
mod patch;

use std::fmt;

use optc_ir::Module;

use crate::words;
pub(crate) use align::{Pair, align};
use hunks::hunks;
use numbering::Numbered;
pub use patch::patch;

/// What differs between two programs. It displays as a unified diff without headers.
///
/// In numbered listings, a line that only has another number is unchanged, and so is a jump that
/// still leads to the same place. So it is for reading: [`patch()`] makes what can be applied.
///
/// ```
/// use optc_report::Diff;
///
/// let diff = Diff::of_texts("1: nop\n2: print x\n3: goto 2\n", "1: print x\n2: goto 1\n");
/// assert_eq!(diff.to_string(), "@@ -1,3 +1,2 @@\n-1: nop\n 1: print x\n 2: goto 1\n");
/// ```
#[derive(Clone, Debug)]
pub struct Diff {
    old: Vec<String>,
    new: Vec<String>,
    unchanged: Vec<Pair>,
}

impl Diff {
    /// Compares the texts of two modules, each in its own dialect.
    pub fn of_modules(old: &Module, new: &Module) -> Diff {
        let hidden_start = |module: &Module| module.dialect.as_ref()?.first_hidden_number();
        Diff::new([&old.to_string(), &new.to_string()], [old, new].map(hidden_start))
    }

    /// Compares two texts.
    pub fn of_texts(old: &str, new: &str) -> Diff {
        Diff::new([old, new], [None; 2])
    }

    fn new(texts: [&str; 2], hidden_starts: [Option<u32>; 2]) -> Diff {
        let [old, new] = [0, 1].map(|side| Numbered::new(texts[side], hidden_starts[side]));
        let unchanged = numbering::unchanged(&old, &new, align(&old.keys, &new.keys));
        let [old, new] = texts.map(|text| text.lines().map(str::to_owned).collect());
        Diff { old, new, unchanged }
    }

    /// The lines that did not change.
    pub(crate) fn unchanged(&self) -> &[Pair] {
        &self.unchanged
    }

    /// Whether nothing differs.
    pub fn is_empty(&self) -> bool {
        self.unchanged.len() == self.old.len().max(self.new.len())
    }

    /// The diff under headers that give the two `names`, coloured for a terminal if `colour` says
    /// so. It is empty if nothing differs.
    pub fn render(&self, names: [&str; 2], colour: bool) -> String {
        self.under_headers(&self.to_string(), names, colour)
    }

    /// Like [`render`](Self::render), but no tool can mistake it for a patch: a hunk starts with
    /// `@@ old 1,3 new 1,2 @@`.
    pub fn render_for_reading(&self, names: [&str; 2], colour: bool) -> String {
        self.under_headers(&self.hunks_text(["old ", "new "]), names, colour)
    }

    fn under_headers(&self, hunks: &str, names: [&str; 2], colour: bool) -> String {
        let mut text = String::new();
        if self.is_empty() {
            return text;
        }
        let [old, new] = names.map(words::visible);
        let headers = format!("--- {old}\n+++ {new}\n");
        for (number, line) in headers.lines().chain(hunks.lines()).enumerate() {
            let code = match line.as_bytes()[0] {
                _ if !colour => None,
                _ if number < 2 => Some("1"),
                b'-' => Some("31"),
                b'+' => Some("32"),
                b'@' => Some("36"),
                _ => None,
            };
            match code {
                Some(code) => text.extend(["\x1b[", code, "m", line, "\x1b[0m\n"]),
                None => text.extend([line, "\n"]),
            }
        }
        text
    }

    /// The hunks, with `marks` before their old and new places.
    fn hunks_text(&self, marks: [&str; 2]) -> String {
        let mut text = String::new();
        for hunk in hunks(&self.old, &self.new, &self.unchanged) {
            let [old, new] = &hunk.places;
            text.extend(["@@ ", marks[0], old, " ", marks[1], new, " @@\n"]);
            for (sign, line) in hunk.lines {
                text.push(sign);
                text.extend([line, "\n"]);
            }
        }
        text
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.hunks_text(["-", "+"]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed_lines(old: &str, new: &str) -> Vec<String> {
        let text = Diff::of_texts(old, new).to_string();
        text.lines().filter(|line| line.starts_with(['-', '+'])).map(str::to_owned).collect()
    }

    /// A listing with many equal lines and many jumps, and with the line `deleted` left out.
    fn listing(deleted: usize) -> String {
        let number = |line: usize| line + 1 - usize::from(line > deleted);
        let spell = |line: usize| match line % 5 {
            0 => format!("{}: if x < 0 goto {}\n", number(line), number(line * 37 % 201)),
            _ => format!("{}: x := x + y\n", number(line)),
        };
        (0..200).filter(|&line| line != deleted).map(spell).collect()
    }

    #[test]
    fn deleting_any_one_of_200_lines_shows_one_line() {
        for deleted in 0..200 {
            let changed = changed_lines(&listing(usize::MAX), &listing(deleted));
            assert_eq!(changed.len(), 1, "without line {deleted}: {changed:?}");
            assert_eq!(changed_lines(&listing(deleted), &listing(usize::MAX)).len(), 1);
        }
    }

    #[test]
    fn a_jump_to_another_place_is_a_change() {
        let old = "(1) a := 1\n(2) b := 2\n(3) goto (1)\n";
        assert_eq!(
            changed_lines(old, &old.replace("goto (1)", "goto (2)")),
            ["-(3) goto (1)", "+(3) goto (2)"]
        );
        assert!(Diff::of_texts(old, "(0) a := 1\n(1) b := 2\n(2) goto (0)\n").is_empty());
        assert!(!Diff::of_texts("1: print \"goto 1\"\n", "0: print \"goto 0\"\n").is_empty());
    }

    #[test]
    fn colour_is_optional() {
        let diff = Diff::of_texts("a\n", "b\n");
        assert_eq!(diff.render(["x", "y"], false), "--- x\n+++ y\n@@ -1,1 +1,1 @@\n-a\n+b\n");
        assert!(diff.render(["x", "y"], true).contains("\x1b[32m+b\x1b[0m"));
    }
}
