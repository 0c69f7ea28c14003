//! The analyses whose facts are sets: of variables, definitions, expressions or copies.
//!
//! Each type is a [`Specification`] for [`solve`](crate::framework::solve), and each function makes
//! a table. [`live()`] and [`reaching()`] follow calls if [`Options::context`] asks them to; otherwise a
//! call stands for all that its callee may read and write.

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

use crate::framework::{Options, SolveError, Specification, tabulate};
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
    let mut table = each_alone("faint", program, &FaintVariables::new(program), options)?;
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
    each_alone("available", program, &AvailableExpressions::new(program), options)
}

/// The table of [`VeryBusyExpressions`].
pub fn very_busy(program: &Program, options: &Options) -> Result<Table, SolveError> {
    each_alone("very-busy", program, &VeryBusyExpressions::new(program), options)
}

/// The table of [`AvailableCopies`].
pub fn copies(program: &Program, options: &Options) -> Result<Table, SolveError> {
    each_alone("copies", program, &AvailableCopies::new(program), options)
}

/// The table of [`UninitializedVariables`].
pub fn uninit(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let mut table = each_alone("uninit", program, &UninitializedVariables::new(program), options)?;
    let note = "Only parameters and arrays start initialized, and a call initializes its results \
                if all that it reads is initialized.";
    table.notes.insert(0, note.to_owned());
    if options.gen_kill {
        let note = "An assignment also generates its target if an operand is uninitialized.";
        table.notes.push(note.to_owned());
    }
    Ok(table)
}

/// The table of an analysis that does not follow calls, and says so if it was asked to.
fn each_alone(
    name: &'static str,
    program: &Program,
    problem: &impl Specification,
    options: &Options,
) -> Result<Table, SolveError> {
    let mut table =
        tabulate(name, program, problem, &Options { context: None, ..options.clone() })?;
    if options.context.is_some() {
        table.notes.push("This analysis has no contexts: each procedure is alone.".to_owned());
    }
    Ok(table)
}
