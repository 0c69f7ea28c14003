//! File tests, differential tests and random programs for optc passes.
