//! The analyses against worked examples and their own laws.

mod contexts;
mod domains;
mod khedker;
mod sets;
mod solvers;
mod structure;
mod values;
mod view;
mod words;
