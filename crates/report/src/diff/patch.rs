//! Patches that `git apply` and `patch` take.
//!
//! Both tools compare bytes, and end a line only at the byte 10. So nothing here is decoded: a
//! carriage return, a byte-order mark or half a UTF-16 unit is just part of its line.

use super::align::align;
use super::hunks::hunks;

/// A unified diff that turns the very bytes `old` into `new`, or nothing if they are equal.
///
/// `path` names the file, relative to where the patch will be applied and with `/` between its
/// parts. As in git's patches it gets a prefix, which `patch -p1` removes.
///
/// ```
/// let patch = optc_report::patch(b"f", b"nop\nprint x", b"print x\n");
/// let hunk = "@@ -1,2 +1,1 @@\n-nop\n-print x\n\\ No newline at end of file\n+print x\n";
/// assert_eq!(patch, format!("--- a/f\n+++ b/f\n{hunk}").as_bytes());
/// ```
pub fn patch(path: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    if old == new {
        return Vec::new();
    }
    let [old, new]: [Vec<&[u8]>; 2] =
        [old, new].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect());
    // There is no `diff --git` line: with one, git would take the path from the top of the
    // repository, and skip it in silence when run in a folder below.
    let mut out = format!("--- {}\n+++ {}\n", name('a', path), name('b', path)).into_bytes();
    for hunk in hunks(&old, &new, &align(&old, &new)) {
        out.extend(format!("@@ -{} +{} @@\n", hunk.places[0], hunk.places[1]).bytes());
        for (sign, line) in hunk.lines {
            out.push(sign as u8);
            out.extend_from_slice(line);
            if !line.ends_with(b"\n") {
                out.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    out
}

/// `path` as a header spells it: in C's quotes unless it is all plain.
fn name(prefix: char, path: &[u8]) -> String {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && !b"\"\\".contains(byte);
    let spell = |byte: &u8| match *byte {
        _ if is_plain(byte) || *byte == b' ' => char::from(*byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    let spelled: String = path.iter().map(spell).collect();
    let quote = if path.iter().all(is_plain) { "" } else { "\"" };
    format!("{quote}{prefix}/{spelled}{quote}")
}
