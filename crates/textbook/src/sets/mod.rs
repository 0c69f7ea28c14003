//! The analyses whose facts are sets: of variables, definitions, expressions or copies.
//!
//! Each type is a [`Specification`](crate::Specification) for [`solve`](crate::solve), and each
//! function makes a table. The functions follow calls if [`Options::context`] asks them to;
//! otherwise a call stands for all that its callee may read and write.

mod access;
mod chains;
mod copies;
mod equations;
mod expressions;
mod faint;
mod gen_kill;
mod live;
mod pre;
mod reaching;
mod uninit;
mod universe;

pub use chains::{du, ud};
pub use faint::FaintVariables;
pub use gen_kill::{
    AvailableCopies, AvailableExpressions, LiveVariables, ReachingDefinitions, VeryBusyExpressions,
};
pub use pre::pre;
pub use uninit::UninitializedVariables;

use access::Calls;
use expressions::Exposed;

use crate::framework::{Options, SolveError, tabulate};
use crate::program::Program;
use crate::table::Table;

/// The table of [`LiveVariables`].
pub fn live(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let mut table = tabulate("live", program, &LiveVariables::new(program, options), options)?;
    table.notes.insert(0, live::note(program));
    Ok(table)
}

/// The table of [`FaintVariables`].
pub fn faint(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let problem = FaintVariables::with(program, Calls::under(options));
    let mut table = tabulate("faint", program, &problem, options)?;
    table.notes.insert(0, live::note(program));
    if options.gen_kill {
        let note = "An assignment also kills its operands if its target is not faint after it.";
        table.notes.push(note.to_owned());
    }
    Ok(table)
}

/// The table of [`ReachingDefinitions`].
pub fn reaching(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let problem = ReachingDefinitions::new(program, options);
    let mut table = tabulate("reaching", program, &problem, options)?;
    table.notes.insert(0, reaching::NOTE.to_owned());
    Ok(table)
}

/// The table of [`AvailableExpressions`].
pub fn available(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let equations = expressions::equations(program, Exposed::Downwards, Calls::under(options));
    tabulate("available", program, &AvailableExpressions(equations), options)
}

/// The table of [`VeryBusyExpressions`].
pub fn very_busy(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let equations = expressions::equations(program, Exposed::Upwards, Calls::under(options));
    tabulate("very-busy", program, &VeryBusyExpressions(equations), options)
}

/// The table of [`AvailableCopies`].
pub fn copies(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let equations = copies::equations(program, Calls::under(options));
    tabulate("copies", program, &AvailableCopies(equations), options)
}

/// The table of [`UninitializedVariables`].
pub fn uninit(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let problem = UninitializedVariables::with(program, Calls::under(options));
    let mut table = tabulate("uninit", program, &problem, options)?;
    let note = match options.context {
        Some(_) => "Only arrays and the parameters that come from outside start initialized.",
        None => {
            "Only parameters and arrays start initialized, and a call initializes its results \
                if all that it reads is initialized."
        }
    };
    table.notes.insert(0, note.to_owned());
    if options.gen_kill {
        let note = "An assignment also generates its target if an operand is uninitialized.";
        table.notes.push(note.to_owned());
    }
    Ok(table)
}
