//! Graph algorithms over dense ids: orders, dominators, components and loops.
