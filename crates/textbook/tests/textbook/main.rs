//! The analyses against worked examples and their own laws.

mod domains;
mod structure;
mod view;
