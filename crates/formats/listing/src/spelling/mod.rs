//! The spellings of students' compilers, which are translated to the core grammar and back.
//!
//! A row of the `table` pairs a core statement with the `pattern`s that mean the same. `translate`
//! rewrites each line that fits a pattern, and keeps what it saw as a template in a `phrasebook`.
//! `respell` runs the rows backwards over the writer's text. Lines stay where they are, so places
//! in the translation are places in the file.
//!
//! Only a listing that the core grammar refuses is translated. So no row can change the meaning of
//! a core listing, or slow its reading.

mod declarations;
mod frame;
mod line;
mod pattern;
mod phrasebook;
mod quadruples;
mod random;
mod refusal;
mod respell;
mod sigils;
mod table;
mod translate;

pub(crate) use phrasebook::Phrasebook;
pub use random::respell_at_random;
pub(crate) use refusal::{name_the_family, suggest_a_form};
pub(crate) use respell::respell;
pub(crate) use translate::translate;
