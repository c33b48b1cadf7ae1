"""Methods that unroll formulas over a fixed number of steps. They are quick, and none is complete."""
