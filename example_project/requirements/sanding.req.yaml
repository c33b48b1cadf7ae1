# The requirements themselves are Doorstop items. This file gives their words a meaning.
name: Sanding
include: _vehicle.yaml
step: 100 ms
variables:
  slip: {type: bool, role: input}
  sander: bool
sources:
  - path: ../doorstop/sanding
