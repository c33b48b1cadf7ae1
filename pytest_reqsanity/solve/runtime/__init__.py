"""What keeps a solver in bounds: the child process, the clock, and the count of calls."""
