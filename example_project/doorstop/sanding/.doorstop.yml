settings:
  digits: 3
  itemformat: yaml
  prefix: SAND
  sep: '-'
