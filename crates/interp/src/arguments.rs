//! From the words of a command line to the state in which a run starts.

use optc_ir::entity::PrimaryMap;
use optc_ir::{Const, Declarations, FuncDecl, GlobalId, InputId, Shape, Type};

use crate::addresses::Addresses;
use crate::datum::Datum;
use crate::{RunError, Runtime};

#[derive(Debug, Default)]
pub(crate) struct Arguments {
    pub params: Vec<Datum>,
    pub inputs: PrimaryMap<InputId, Datum>,
    /// The first values of scalars, and of elements by their index.
    pub globals: Vec<(GlobalId, Option<i64>, Datum)>,
    pub unknown_names: Vec<String>,
    /// The words themselves, for an entry function that takes them as an array of strings.
    pub command_line: Option<Vec<String>>,
}

impl Arguments {
    pub fn parse(
        words: &[String],
        entry: &FuncDecl,
        runtime: &dyn Runtime,
        addresses: &Addresses<'_>,
    ) -> Result<Arguments, RunError> {
        let inputs = addresses.decls.inputs.values().map(|input| Datum::zero(input.ty)).collect();
        if runtime.takes_command_line(entry) {
            let command_line = Some(words.to_vec());
            return Ok(Arguments { inputs, command_line, ..Arguments::default() });
        }
        let (named, positional): (Vec<_>, Vec<_>) =
            words.iter().map(String::as_str).partition(|word| split_assignment(word).is_some());
        let params = parameters(&positional, entry, addresses).map_err(RunError::Arguments)?;
        let mut all = Arguments { params, inputs, ..Arguments::default() };
        for (place, text) in named.into_iter().filter_map(split_assignment) {
            all.assign(place, text, addresses)
                .map_err(|why| RunError::Arguments(format!("cannot set `{place}`: {why}")))?;
        }
        Ok(all)
    }

    fn assign(&mut self, place: &str, text: &str, addresses: &Addresses<'_>) -> Result<(), String> {
        let decls = addresses.decls;
        if let Some((id, input)) = decls.inputs.iter().find(|(_, input)| input.name == place) {
            self.inputs[id] = value(text, input.ty, addresses)?;
            return Ok(());
        }
        let (name, index) = match place.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((name, index)) => (name, value(index, Type::INT, addresses)?.as_int()),
            None => (place, None),
        };
        let Some(id) = global_named(decls, name) else {
            self.unknown_names.push(place.to_owned());
            return Ok(());
        };
        match (decls.globals[id].shape == Shape::Scalar, index) {
            (true, Some(_)) => return Err(format!("`{name}` is not an array")),
            (false, None) => {
                return Err(format!("it is an array, so write `{name}[INDEX]={text}`"));
            }
            _ => self.globals.push((id, index, value(text, decls.globals[id].ty, addresses)?)),
        }
        Ok(())
    }
}

/// The two sides of `NAME=VALUE`. The characters `=` and `'='` are none.
fn split_assignment(word: &str) -> Option<(&str, &str)> {
    word.split_once('=').filter(|(name, _)| !matches!(*name, "" | "'"))
}

fn global_named(decls: &Declarations, name: &str) -> Option<GlobalId> {
    decls.globals.iter().find_map(|(id, global)| (global.name == name).then_some(id))
}

fn parameters(
    words: &[&str],
    entry: &FuncDecl,
    addresses: &Addresses<'_>,
) -> Result<Vec<Datum>, String> {
    let (name, types) = (&entry.name, &entry.signature.params);
    if words.len() != types.len() {
        let listed = types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        let wanted = match types.len() {
            0 if addresses.decls.inputs.is_empty() => "no arguments".to_owned(),
            0 => "only inputs of the form NAME=VALUE".to_owned(),
            1 => format!("1 argument ({listed})"),
            count => format!("{count} arguments ({listed})"),
        };
        return Err(format!("`{name}` takes {wanted}, but got {}", words.len()));
    }
    let mut params = Vec::new();
    for (index, (text, &ty)) in words.iter().zip(types).enumerate() {
        let blame = |why| format!("argument {} of `{name}`: {why}", index + 1);
        params.push(value(text, ty, addresses).map_err(blame)?);
    }
    Ok(params)
}

fn value(text: &str, ty: Type, addresses: &Addresses<'_>) -> Result<Datum, String> {
    let address =
        || Some(addresses.globals[global_named(addresses.decls, text.strip_prefix('&')?)?]);
    let (parsed, expected) = match ty {
        Type::INT => (text.parse().ok().or_else(address).map(Const::Int), "a 64-bit integer"),
        Type::BOOL => (text.parse().ok().map(Const::Bool), "`true` or `false`"),
        Type::FLOAT => (text.parse().ok().map(Const::float), "a number"),
        Type::CHAR => (character(text).map(Const::Char), "one character"),
        _ => return Err(format!("a value of type {ty} cannot be given to a run")),
    };
    parsed.map(Datum::of).ok_or_else(|| format!("expected {expected}, found `{text}`"))
}

/// A character or an escape, with or without quotes.
fn character(text: &str) -> Option<char> {
    let bare = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text);
    match bare.as_bytes() {
        [b'\\', b'0'] => Some('\0'),
        [b'\\', letter] => {
            // In this order they stand for the codes from 7 on.
            b"abtnvfr".iter().zip('\x07'..).find_map(|(known, c)| (known == letter).then_some(c))
        }
        _ => bare.parse().ok(),
    }
}
