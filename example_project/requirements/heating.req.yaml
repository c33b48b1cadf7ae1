name: Cabin heating
step: 100 ms

variables:
  temp: {type: real, role: input, min: -40, max: 60}  # °C
  window_open: {type: bool, role: input}
  heater: bool
  fan: bool

definitions:
  cold: temp < 18
  warm: temp > 22

assumptions:
  - id: ENV-1
    text: No window stays open for good.
    ltl: G F !window_open

requirements:
  - id: HEAT-1
    text: A cold cabin is heated while its windows are shut.
    ltl: G((cold & !window_open) -> heater)
    tags: [comfort]
  - id: HEAT-2
    text: The heater is off while a window is open.
    pattern: Globally, it is never the case that heater and window_open holds.
    tags: [energy]
  - id: HEAT-3
    text: A warm cabin is not heated.
    pattern: Globally, it is always the case that if warm holds, then !heater holds as well.
    tags: [energy]
  - id: HEAT-4
    text: The fan runs with the heater, and for 200 ms more, to cool the coil.
    ltl: G(heater -> G[0..200 ms] fan)
    tags: [safety]
  - id: HEAT-5
    text: The fan runs only if the heater was on in the last 500 ms.
    ltl: G(fan -> O[0..500 ms] heater)
    tags: [energy]

scenarios:
  - id: AIRING
    text: Somebody opens a window in a cold cabin.
    steps:
      - {cold: true, window_open: false, heater: on}
      - {window_open: true, heater: off, for: 2 s}
  - id: HOT-COIL
    text: The fan stops with the heater.
    expect: rejected
    steps:
      - {heater: on}
      - {heater: off, fan: off}

recordings:
  - path: ../logs/*.csv
    time: Time
    columns: {temp: Cabin temperature}

checks: {realizability: error}
coverage: {paths: 25, signals: 100, exercised: 100}
