# The requirements themselves are the rows of a spreadsheet.
name: Cabin lighting
step: 100 ms
variables:
  dark: {type: bool, role: input}
  power: {type: bool, role: input}
  lights: bool
  emergency_lamps: bool
sources:
  - path: ../sheets/lighting.xlsx
    fields: {id: Number, ltl: Formal}
    skip: {status: withdrawn}
