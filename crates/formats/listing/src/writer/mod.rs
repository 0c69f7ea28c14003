//! Writes a listing so that reading it again gives the same inputs and live-out variables.
//!
//! A listing knows both only by their names. So the entry function gets copies wherever an input
//! or an output is not in the variable of its name, and if the default rule would find other
//! live-out variables, either the names change or a comment says which they are.

mod body;
mod default_live_out;
mod expression;
mod folding;
mod header;
mod inferred;
mod names;
mod nesting;
mod offsets;
mod statement;

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use optc_ir::print::{Role, ValueWord};
use optc_ir::{Form, FuncId, Module, Shape, Type};
use optc_source::ports::{bind_ports, ports_are_bound};
use optc_source::{ReadOptions, Source};

use crate::spelling::{Phrasebook, respell};
use crate::style::{Headers, Style};
use default_live_out::{default_fits, fit_default};

pub(crate) use header::module_text;

/// The text of `module`. What the dialect lacks is written as native text.
pub(crate) fn write(module: &Module, mut style: Style) -> String {
    if (style.wording.read_value.is_some() || style.wording.truths.is_some())
        && has_value_word_as_name(module)
    {
        (style.wording.read_value, style.wording.truths) = (None, None);
    }
    expression::drop_ambiguous_spellings(module, &mut style);
    let mut text = write_in(module, style);
    if matches!(style.notation.headers, Headers::Labels | Headers::Marked)
        && !labels_suffice(module, &text, style.notation.headers)
    {
        style.notation.headers = Headers::Fun;
        text = write_in(module, style);
    }
    if style.notation.declares_storage || array_types_are_inferred(module, &text) {
        return text;
    }
    style.notation.declares_storage = true;
    write_in(module, style)
}

/// `core` in the spelling of `book`, unless a reader would then find another program, as where too
/// few quadruples are left to show their order.
pub(crate) fn in_own_spelling(core: String, book: &Phrasebook) -> String {
    let meaning = |text: &str| read_again(text).map(|module| module.native().to_string());
    let spelled = respell(&core, book);
    if spelled == core || meaning(&spelled) == meaning(&core) { spelled } else { core }
}

/// How many lines each function takes. Those outside any function count as the entry's.
pub(crate) fn line_counts(module: &Module, style: Style) -> Vec<(FuncId, usize)> {
    /// A function's header and its end.
    const FRAME: usize = 2;
    let count = |text: &str| text.lines().filter(|line| !line.trim().is_empty()).count();
    let mut counts = Vec::new();
    for (id, func) in module.bodies().filter(|&(id, _)| module.decls.entry != Some(id)) {
        let mut text = String::new();
        let naming = names::Naming::new(func, &module.decls, &style);
        let mut writer = statement::Writer::new(&mut text, func, &module.decls, &style, &naming);
        let role = Role::of(&module.decls.functions[id], false);
        body::write_body(&mut writer, role, style.first_number.map(u64::from));
        counts.push((id, count(&text)));
    }
    if let Some(entry) = module.decls.entry {
        let others: usize = counts.iter().map(|&(_, lines)| lines + FRAME).sum();
        counts.push((entry, count(&write(module, style)).saturating_sub(others)));
    }
    counts
}

/// Whether something is called `read` or `True`, which could make a variable of that word.
fn has_value_word_as_name(module: &Module) -> bool {
    let is_word = |name: &str| ValueWord::of(name).is_some();
    module.decls.globals.values().any(|global| is_word(&global.name))
        || module.decls.inputs.values().chain(&module.decls.outputs).any(|port| is_word(&port.name))
        || module.decls.functions.values().any(|decl| is_word(&decl.name))
        || module.bodies().any(|(_, func)| {
            let results = func.insts().flat_map(|inst| func.results(inst));
            results.chain(func.params()).filter_map(|&var| func.var_name(var)).any(is_word)
        })
}

/// Whether reading `text`, where functions have only labels, finds the same functions and globals.
fn labels_suffice(module: &Module, text: &str, headers: Headers) -> bool {
    let outline = |module: &Module| {
        let functions = module.bodies().map(|(id, _)| &module.decls.functions[id]);
        let functions = functions.map(|it| (it.name.clone(), it.signature.clone(), it.linkage));
        functions.collect::<Vec<_>>()
    };
    let scalars = |module: &Module| -> HashSet<String> {
        let globals = module.decls.globals.values().filter(|global| global.shape == Shape::Scalar);
        globals.map(|global| global.name.clone()).collect()
    };
    // A declaration of a local would be taken for one of `main`.
    let declares =
        |line: &str| matches!(line.split_whitespace().next(), Some("var" | "slot" | "ssa"));
    (headers == Headers::Marked || !text.lines().any(declares))
        && read_again(text).is_some_and(|again| {
            outline(&again) == outline(module) && scalars(&again).is_subset(&scalars(module))
        })
}

fn read_again(text: &str) -> Option<Module> {
    let reading =
        crate::reader::read(&Source::new("", text), &ReadOptions::default(), &mut Vec::new());
    Some(reading.ok()?.module)
}

/// Whether reading `text` finds the type of each array. Only the reader knows how far it can see.
fn array_types_are_inferred(module: &Module, text: &str) -> bool {
    let unusual = |module: &Module| -> HashMap<String, Type> {
        let globals = module.decls.globals.values().filter(|global| global.ty != Type::INT);
        globals.map(|global| (global.name.clone(), global.ty)).collect()
    };
    let wanted = unusual(module);
    wanted.is_empty() || read_again(text).is_some_and(|again| unusual(&again) == wanted)
}

fn write_in(module: &Module, mut style: Style) -> String {
    let (decls, shows_results) = (&module.decls, module.shows_results());
    let has_live_globals = decls.globals.values().any(|global| global.live_out);
    let Some((id, original)) = decls.entry.and_then(|id| Some((id, module.body(id)?))) else {
        style.live_out_line |= has_live_globals || (!decls.globals.is_empty() && !shows_results);
        return module_text(module, &style);
    };

    let mut func = Cow::Borrowed(original);
    if func.form == Form::Mutable && !ports_are_bound(&func, decls) {
        bind_ports(func.to_mut(), decls);
    }
    if shows_results || func.form == Form::Ssa {
        style.live_out_line |= has_live_globals || !decls.outputs.is_empty() || !shows_results;
    } else if !style.live_out_line && !default_fits(&func, module, &style) {
        let renamed = style.strict.then(|| fit_default(&func, decls));
        match renamed.filter(|renamed| default_fits(renamed, module, &style)) {
            Some(renamed) => func = Cow::Owned(renamed),
            None => style.live_out_line = true,
        }
    }
    let Cow::Owned(func) = func else { return module_text(module, &style) };
    let mut changed = module.clone();
    changed.define(id, func);
    module_text(&changed, &style)
}
