//! The public items of `optc` and `optc-testkit`, as rustdoc shows them.
//!
//! rustdoc is given a crate that inlines both, so it writes a page at each path that users can
//! name, whichever inner crate defines the item. A list has a line for each page: the path, and
//! then the anchors of its members, such as `method.new`, `variant.Add` and `impl-Clone`.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;
use std::path::Path;

use super::crates::Crates;
use crate::corpus::programs as files_under;
use crate::tools::stdout_of;

/// The mark of a type that users may match or build in full, so that it cannot grow.
const EXHAUSTIVE: &str = "exhaustive";

/// Traits that rustdoc shows and that stable Rust cannot name.
const UNSTABLE: [&str; 3] = ["impl-Freeze", "impl-UnsafeUnpin", "impl-StructuralPartialEq"];

/// The list for the promised crates.
pub fn list(crates: &Crates, scratch: &Path) -> Result<String, Box<dyn Error>> {
    list_source(crates, "#[doc(inline)] pub use {::optc, ::optc_testkit};", scratch)
}

/// The list for the release in `tree`, less what a crate re-exports as `#[doc(hidden)]`. That is
/// not promised, but rustdoc shows it once the crate is inlined.
pub fn list_released(tree: &Path, scratch: &Path) -> Result<String, Box<dyn Error>> {
    let mut hidden = Vec::new();
    for entry in fs::read_dir(tree.join("crates"))? {
        let entry = entry?;
        let source = fs::read_to_string(entry.path().join("src/lib.rs")).unwrap_or_default();
        for rest in source.split("#[doc(hidden)]\npub use").skip(1) {
            let paths = rest.split(';').next().unwrap_or_default().split([',', '{', '}']);
            let names = paths.filter_map(|path| path.trim().rsplit("::").next());
            hidden.extend(names.map(|name| format!("{}::{name}", entry.file_name().display())));
        }
    }
    let all = list(&Crates::build(tree, &["check", "--package", "optc-testkit"])?, scratch)?;
    let is_shown = |line: &&str| {
        let path = line.split_whitespace().next().unwrap_or_default();
        !hidden.iter().any(|name| path.ends_with(name))
    };
    Ok(all.split_inclusive('\n').filter(is_shown).collect())
}

fn list_source(crates: &Crates, source: &str, scratch: &Path) -> Result<String, Box<dyn Error>> {
    fs::create_dir_all(scratch)?;
    let out = tempfile::tempdir_in(scratch)?;
    let file = out.path().join("api.rs");
    let pages = out.path().join("api");
    fs::write(&file, source)?;
    stdout_of(crates.tool("rustdoc", &file).arg("-o").arg(out.path()))?;

    let mut lines = Vec::new();
    for page in files_under(&pages)? {
        // An item's page is `KIND.NAME.html`.
        let place = page.strip_prefix(&pages)?.to_string_lossy().replace(['/', '\\'], "::");
        let [module_and_kind, name, "html"] = place.split('.').collect::<Vec<_>>()[..] else {
            continue;
        };
        // `cranelift-entity`, which `ir` re-exports, has all of `core` as `__core` for its macros.
        if place.contains("::__") {
            continue;
        }
        let module = module_and_kind.trim_end_matches(char::is_alphabetic);
        let members = members_on(&page)?.into_iter().map(|member| format!(" {member}"));
        lines.push(format!("{module}{name}{}\n", members.collect::<String>()));
    }
    lines.sort();
    Ok(lines.concat())
}

fn members_on(page: &Path) -> Result<BTreeSet<String>, Box<dyn Error>> {
    let html = fs::read_to_string(page)?;
    let declaration = between(&html, "item-decl\"><code>", "</code></pre>").unwrap_or_default();
    let file_name = page.file_name().unwrap_or_default().to_string_lossy();
    let kind = file_name.split('.').next().unwrap_or_default();

    // An alias has the members of the type that it stands for.
    if kind == "type"
        && let Some(link) = between(declaration, " = <a ", ">")
        && let Some(target) = between(link, "href=\"", "\"")
        && page.with_file_name(target).is_file()
    {
        return members_on(&page.with_file_name(target));
    }

    let mut members = BTreeSet::new();
    let may_grow = ["non_exhaustive", "private fields", "variants omitted"];
    if matches!(kind, "struct" | "enum") && !may_grow.iter().any(|it| declaration.contains(it)) {
        members.insert(EXHAUSTIVE.to_owned());
    }
    let mut in_own_part = true;
    for element in html.split(" id=\"").skip(1) {
        let (anchor, rest) = element.split_once('"').unwrap_or_default();
        match anchor {
            "blanket-implementations" | "implementors" => break,
            "trait-implementations" => in_own_part = false,
            _ if anchor.starts_with("deref-methods") => in_own_part = false,
            _ => {}
        }
        // The type's own name is left out, since it may have become an alias.
        if let Some((implemented, _)) = anchor.split_once("-for-") {
            let header = between(rest, "code-header\">", "</h3>").unwrap_or_default();
            if !header.contains(" !") && !UNSTABLE.contains(&implemented) {
                members.insert(implemented.replace("%3C", "<").replace("%3E", ">"));
            }
        } else if in_own_part && anchor.contains('.') {
            members.insert(anchor.to_owned());
        }
    }
    Ok(members)
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// What is gone from the `released` list, and what has been added that old code would have to name.
pub fn breaks(released: &str, today: &str) -> Vec<String> {
    let today = parse(today);
    let mut breaks = Vec::new();
    for (path, old) in parse(released) {
        let Some(new) = today.get(path) else {
            breaks.push(format!("{path} is gone"));
            continue;
        };
        for member in old.difference(new) {
            // A required method, `tymethod.NAME`, may gain a default.
            if !member.strip_prefix("ty").is_some_and(|provided| new.contains(provided)) {
                breaks.push(format!("{path} has lost {member}"));
            }
        }
        for member in new.difference(&old) {
            let is_part = member.starts_with("variant.") || member.starts_with("structfield.");
            if member.starts_with("tymethod.") || (is_part && old.contains(EXHAUSTIVE)) {
                breaks.push(format!("{path} now demands {member}"));
            }
        }
    }
    breaks
}

fn parse(list: &str) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut items = BTreeMap::<_, BTreeSet<_>>::new();
    for line in list.lines() {
        let (path, members) = line.split_once(' ').unwrap_or((line, ""));
        items.entry(path).or_default().extend(members.split_whitespace());
    }
    items
}

#[test]
fn losses_are_breaks_and_aliases_and_defaults_are_not() {
    let scratch = tempfile::tempdir().unwrap();
    let list = |source| list_source(&Crates::default(), source, scratch.path()).unwrap();
    let released = list(
        "pub mod m { pub const C: u8 = 0; }
         #[derive(Clone)] pub struct S { pub kept: u8, pub lost: u8, _p: u8 }
         impl S { pub fn hidden() {} }
         pub enum E { A, B }
         pub struct Old; impl Old { pub fn new() {} }
         pub trait T { fn f(); }",
    );
    let today = list(
        "pub mod m {}
         pub struct S { pub kept: u8, pub added: u8, _p: std::cell::Cell<u8> }
         impl S { #[doc(hidden)] pub fn hidden() {} }
         pub enum E { A, C }
         pub struct New; impl New { pub fn new() {} } #[deprecated] pub type Old = New;
         pub trait T { fn f() {} fn g(); }",
    );
    let expected = [
        "E has lost variant.B",
        "E now demands variant.C",
        "S has lost impl-Clone",
        "S has lost impl-RefUnwindSafe",
        "S has lost impl-Sync",
        "S has lost method.hidden",
        "S has lost structfield.lost",
        "T now demands tymethod.g",
        "m::C is gone",
    ];
    assert_eq!(breaks(&released, &today), expected);
}
