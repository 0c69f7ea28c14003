//! The analyses against worked examples and their own laws.

mod domains;
mod sets;
mod solvers;
mod structure;
mod values;
mod view;
