active: true
derived: false
header: |
  No sand at rest
level: 1.2
links: []
ltl: G(!moving -> !sander)
normative: true
ref: ''
reviewed: null
text: |
  The sander shall not run while the tram stands, since a heap of sand insulates the wheels.
