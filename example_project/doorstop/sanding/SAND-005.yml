active: false
derived: false
header: |
  Sand always
level: 1.4
links: []
ltl: G(moving -> sander)
normative: true
ref: ''
reviewed: null
text: |
  The sander shall run whenever the tram moves.
