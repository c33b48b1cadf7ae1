active: true
derived: false
header: |
  Sand on slip
level: 1.1
links: []
ltl: G(slip & moving -> F[0..200 ms](sander | !moving))
normative: true
ref: ''
reviewed: null
text: |
  While the wheels slip and the tram moves, the sander shall run within 200 ms, unless the tram has stopped.
