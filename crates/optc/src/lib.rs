//! A compiler middle-end: three-address IR, dataflow analyses and optimization passes.
