name: Hoist
step: 500 ms
variables:
  lift: {type: bool, role: input}
  load: {type: real, min: 0, max: 900, role: input}
  motor: bool
  brake: bool
  horn: bool
  lamp: bool
definitions:
  REACT: 1 s
  overloaded: load > 500
requirements:
  - id: RISE
    fretish: whenever lift & !overloaded the hoist shall immediately satisfy motor
  - id: WARN
    ltl: always(rose(overloaded) -> F[0..REACT] horn)
  - id: GLOW
    pattern: Globally, it is always the case that if horn holds, then lamp holds after at most 1 s.
  - id: SOON
    ltl: G(horn -> F lamp)
sources:
  - path: brakes.csv
    format: csv
    group: requirements
    fields: {id: Number, ltl: Formal, tags: Labels, pattern: null}
    skip: {status: [withdrawn]}
  - items
waive:
  BRK-2: {redundancy: Kept for the safety case.}
scenarios:
  - id: HEAVY
    text: A heavy load sounds the horn.
    tags: [load]
    steps:
      - {load: 100, lift: false}
      - {load: '> 500', horn: true, for: 1 s}
  - id: BOTH
    expect: rejected
    steps: [{motor: true, brake: true}]
recordings:
  - {path: logs/*.csv, time: Zeit, unit: ms, columns: {load: Last}, decimal: comma}
coverage: {exercised: 50}
