//! `write` and `wrl`, which the IR has as calls, since its `print` writes whole lines.

use optc_interp::{HostError, Runtime, World};

/// Writes a blank and its argument.
pub(crate) const WRITE: &str = "csc_write";
/// Ends the line.
pub(crate) const END_LINE: &str = "csc_wrl";

/// The output of csc programs, for the interpreter.
#[derive(Clone, Copy, Debug)]
pub struct CscRuntime;

impl Runtime for CscRuntime {
    fn start(&self) -> Box<dyn Runtime> {
        Box::new(CscRuntime)
    }

    fn provides(&self, name: &str) -> bool {
        matches!(name, WRITE | END_LINE)
    }

    fn call(
        &mut self,
        name: &str,
        args: &[i64],
        world: &mut World<'_, '_>,
    ) -> Result<Option<Vec<i64>>, HostError> {
        match (name, args) {
            (WRITE, [value]) => write!(world.output(), " {value}")?,
            (END_LINE, []) => writeln!(world.output())?,
            _ => return Ok(None),
        }
        Ok(Some(Vec::new()))
    }
}
