settings:
  prefix: HST
