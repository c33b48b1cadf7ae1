active: true
derived: false
header: |
  No waste
level: 1.3
links: []
ltl: G(sander -> O[0..2 s] slip)
normative: true
ref: ''
reviewed: null
text: |
  The sander shall run only if the wheels have slipped in the last two seconds.
