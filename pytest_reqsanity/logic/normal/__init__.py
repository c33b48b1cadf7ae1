"""The normal form that solvers and the cache see, and the lowering of a syntax tree to it."""
