//! The analyses against worked examples and their own laws.

mod structure;
mod view;
