//! Tables, graphs and diffs of what optc finds and does.
