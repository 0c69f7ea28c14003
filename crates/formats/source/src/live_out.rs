//! Which variables are live-out where nobody names them. The reader and the writer must agree.

use optc_ir::is_temporary_name;

use crate::Diagnostic;

/// The one result of a program that assigns it.
pub const OUTPARAM: &str = "outparam";

/// Keeps the live-out ones among the `assigned` variables of a program that shows no results.
pub fn keep_default<'a, T: Copy>(assigned: &mut Vec<T>, name: impl Fn(T) -> &'a str) {
    if let Some(&result) = assigned.iter().find(|&&var| name(var) == OUTPARAM) {
        *assigned = vec![result];
    } else if !assigned.iter().all(|&var| is_temporary_name(name(var))) {
        assigned.retain(|&var| !is_temporary_name(name(var)));
    }
}

/// The warning for a live-out variable that the options name and the program does not.
pub fn not_in_program(name: &str) -> Diagnostic {
    Diagnostic::warning(format!("the live-out variable `{name}` is not in the program"))
}
