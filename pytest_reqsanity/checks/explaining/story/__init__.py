"""A short proof that a set rules out a supposition, in steps that each make a sentence."""
