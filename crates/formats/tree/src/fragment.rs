//! Reading statements that stand in no unit. They are a program with inputs and live-out variables.

use hashbrown::HashSet;
use optc_ir::{Module, Op, Port, Type};
use optc_source::live_out::not_in_program;
use optc_source::{Diagnostic, ReadOptions, Result, Source, read_before_assigned};

use crate::code::{CallKind, FuncCode, StackOp, UnitCode};
use crate::dialect::FragmentDialect;
use crate::opening::split_comments;
use crate::symbols::temp_number;
use crate::{Year, live_out, lower, parse, symbols};

pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module> {
    let (code, notation) = parse::fragment(source)?;
    let year = year(&code, options);
    let unit = UnitCode { funcs: vec![code], ..UnitCode::default() };
    let mut module = Module::new();
    let symbols = symbols::declare(&unit, year, &mut module, warnings)?;
    let (id, code) = symbols.bodies[0];
    module.decls.entry = Some(id);

    let named = named_live_outs(source, code, options, warnings);
    module.decls.outputs_are_named = named.is_some();
    let mut outputs = named.unwrap_or_else(|| live_out::by_default(&code.stack_ops));
    if !outputs.is_empty() && !module.decls.functions[id].signature.results.is_empty() {
        warnings.push(Diagnostic::warning(
            "the live-out variables are ignored: this code returns its results",
        ));
        outputs.clear();
    }
    let mut seen = HashSet::new();
    module.decls.outputs =
        outputs.into_iter().filter(|&name| seen.insert(name)).map(port).collect();

    let mut func = lower::function(code, id, year, &module.decls, &symbols.addresses, warnings)?;
    let mut inputs = Vec::new();
    for var in read_before_assigned(&func) {
        // Only a jump into the middle of an expression leaves a value without a name unassigned.
        let input = match func.var_name(var) {
            Some(name) => func.new_inst(
                Op::Input(module.decls.inputs.push(port(name))),
                &[var],
                &[],
                func.loc,
            ),
            None => func.new_inst(Op::Copy, &[var], &[0.into()], func.loc),
        };
        func.set_implicit(input, true);
        inputs.push(input);
    }
    let entry = func.entry();
    func[entry].body.splice(..0, inputs);
    module.define(id, func);
    FragmentDialect { notation, year }.stamp(&mut module);
    Ok(module)
}

fn port(name: &str) -> Port {
    Port { name: name.to_owned(), ty: Type::INT }
}

/// A fragment has no arguments, so its year says only how a call gives its results.
fn year(code: &FuncCode<'_>, options: &ReadOptions) -> Year {
    let is_recent = |&(stack_op, _): &(StackOp<'_>, _)| match stack_op {
        StackOp::Call { kind: CallKind::Statement(count), .. } => count.is_some(),
        StackOp::Temp(name) => temp_number(name, "_RV").is_some(),
        _ => false,
    };
    let shown = if code.stack_ops.iter().any(is_recent) { Year::Y2023 } else { Year::Y2021 };
    options.edition.and_then(Year::of).map_or(shown, |year| year.max(Year::Y2021))
}

/// Those that the options name, or else a comment above the code.
fn named_live_outs<'a>(
    source: &'a Source,
    code: &FuncCode<'_>,
    options: &'a ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Vec<&'a str>> {
    if let Some(names) = &options.live_out {
        let is_mentioned = |name: &str| {
            code.stack_ops
                .iter()
                .any(|&(it, _)| it == StackOp::Temp(name) || it == StackOp::SetTemp(name))
        };
        warnings.extend(
            names.iter().filter(|name| !is_mentioned(name)).map(|name| not_in_program(name)),
        );
        return Some(names.iter().map(String::as_str).collect());
    }
    let comments = split_comments(source.text()).0.lines();
    let words = comments.map(|line| line.trim_start_matches(['#', '/', ' ', '\t']));
    let lists: Vec<_> = words.filter_map(|words| words.strip_prefix(live_out::HEADING)).collect();
    let names = lists.iter().flat_map(|list| list.split([',', ' ', '\t']));
    (!lists.is_empty()).then(|| names.filter(|name| !name.is_empty()).collect())
}
