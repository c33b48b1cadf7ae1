active: true
level: 1
normative: true
ltl: G(overloaded -> brake)
text: An overload holds the brake.
