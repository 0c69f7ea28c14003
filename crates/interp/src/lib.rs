//! The reference interpreter of optc. It knows no format: a [`Runtime`] supplies a language's
//! library. The `optc` crate exports and introduces it as `optc::interp`.

mod addresses;
mod arguments;
mod code;
mod compare;
mod datum;
mod decode;
mod equivalence;
mod evidence;
mod execute;
mod host;
mod input;
mod machine;
mod options;
mod outcome;
mod regions;
mod run;
mod runtime;
mod stand_in;
mod stop;
mod store;
mod trials;
mod value;

pub use compare::{Comparison, Mismatch, Verdict, compare};
pub use equivalence::{Search, equivalence};
pub use evidence::{Conclusion, Counterexample, Evidence};
pub use host::{Host, HostError, NoHost, World};
pub use options::RunOptions;
pub use outcome::{Ending, Limit, Outcome, Place, RunError};
pub use run::run;
pub use runtime::{NoRuntime, Runtime, Runtimes};
pub use value::Value;
