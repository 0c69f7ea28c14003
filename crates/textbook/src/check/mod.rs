//! Likely mistakes in a program, found by the analyses of this crate.
//!
//! Integers wrap here, as they do in a run, so whatever a finding calls certain is so.

mod finding;
mod values;
mod variables;

use crate::framework::SolveError;
use crate::program::Program;
pub use finding::{Finding, FindingKind};

/// The likely mistakes of `program`, in source order.
///
/// # Errors
/// If a procedure is too large to analyse.
pub fn check(program: &Program) -> Result<Vec<Finding>, SolveError> {
    let values = values::Values::new(program)?;
    let mut findings = values.findings();
    let about_variables = variables::findings(program)?;
    findings.extend(about_variables.into_iter().filter(|finding| values.reaches(finding.point)));
    findings.sort_by_key(|finding| (finding.loc, finding.point, finding.kind));
    Ok(findings)
}
