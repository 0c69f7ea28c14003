//! Linking a program with the pieces of the run-time support that it uses.
//!
//! A program may keep a name of the C library, such as `exit`, for a function of its own. The
//! support must then neither declare nor call it, so `runtime.ll` can define a bridge more than
//! once: the first definition that avoids the program's names is the one used.

use std::collections::{HashMap, HashSet};

use optc_ir::Module;
use optc_source::WriteError;

use crate::symbols::{OWN, Symbols, is_plain};
use crate::{function, write_storage};

/// Appends the pieces that `out` mentions, those that they mention, and so on.
pub(crate) fn link(
    out: &mut String,
    runtime: &Module,
    kept: &HashSet<&str>,
) -> Result<(), WriteError> {
    // Only a C name can clash: the support's own are renamed if need be.
    let kept = &kept.iter().copied().filter(|name| !name.starts_with(OWN)).collect::<HashSet<_>>();
    let pieces = pieces(runtime);
    let mut definitions: HashMap<&str, Vec<&str>> = HashMap::new();
    for piece in &pieces {
        if let Some(name) = mentions(piece).next().filter(|name| !kept.contains(name)) {
            definitions.entry(name).or_default().push(piece);
        }
    }
    let mut searched = 0;
    while searched < out.len() {
        let needed = mentions(&out[searched..]).filter_map(|name| definitions.remove(name));
        let needed: String = needed.map(|all| choose(&all, kept)).collect::<Result<_, _>>()?;
        searched = out.len();
        out.push_str(&needed);
    }
    Ok(())
}

/// The first of the `definitions` of a symbol that uses none of the `kept` names.
fn choose<'a>(definitions: &[&'a str], kept: &HashSet<&str>) -> Result<&'a str, WriteError> {
    let mut clashes = Vec::new();
    for definition in definitions {
        match mentions(definition).find(|name| kept.contains(name)) {
            Some(name) => clashes.push(name),
            None => return Ok(definition),
        }
    }
    let names = clashes.join("` or `");
    let message =
        format!("llvm cannot write this program: its run-time support needs the name `{names}`");
    Err(WriteError::unplaced(message))
}

/// The definitions of the symbols of the support. Each goes by the first global name in it.
fn pieces(runtime: &Module) -> Vec<String> {
    let symbols = Symbols::of_runtime(runtime);
    let mut pieces: Vec<_> =
        include_str!("runtime.ll").split("\n\n").map(|it| format!("{it}\n\n")).collect();
    let mut storage = String::new();
    write_storage(&mut storage, &symbols);
    pieces.extend(storage.lines().map(|line| format!("{line}\n")));
    for (id, func) in runtime.bodies() {
        let mut piece = String::new();
        function::write(&mut piece, &symbols, id, func);
        pieces.push(piece);
    }
    pieces
}

/// The global names in `text` that need no quotes.
fn mentions(text: &str) -> impl Iterator<Item = &str> {
    text.split('@').skip(1).filter_map(|rest| rest.split(|c| !is_plain(c)).next())
}
