name: Passenger doors
include: [_vehicle.yaml]

variables:
  button: {type: bool, role: input}
  obstacle: {type: bool, role: input}
  door: [locked, open, closing]
  traction: bool
  chime: bool

assumptions:
  - id: ENV-1
    text: The tram stops again and again.
    ltl: G F !moving
  - id: ENV-2
    text: The tram does not start to move unless its motors pull.
    ltl: G((!moving & !traction) -> X !moving)

requirements:
  - id: DOOR-1
    text: The doors are locked while the tram moves.
    pattern: Globally, it is always the case that if moving holds, then door == locked holds as well.
    tags: [safety]
  - id: DOOR-2
    text: The motors may pull exactly when the doors are locked.
    ltl: G(traction <-> door == locked)
    tags: [safety]
  - id: DOOR-3
    text: At a stop, the button opens the doors within three steps, unless the tram has left by then.
    ltl: G((button & !moving) -> F[0..3] (door == open | moving))
  - id: DOOR-4
    text: An obstacle reopens closing doors at once.
    ltl: G((door == closing & obstacle) -> X door == open)
    tags: [safety]
  - id: DOOR-5
    text: Open doors close before they lock.
    ltl: G(door == open -> X door != locked)
  - id: DOOR-6
    text: The chime sounds while the doors close, and at no other time.
    ltl: G(chime <-> door == closing)
    tags: [accessibility]
  - id: DOOR-7
    text: The doors can open for a passenger, and the tram can then leave.
    quantifier: exists
    ltl: F(button & F(door == open & F moving))

forbidden:
  - id: BAD-1
    text: The doors stay unlocked for good, though nothing is in their way.
    ltl: F G(door != locked & !obstacle)

checks: {realizability: error}
coverage: {signals: 100}
