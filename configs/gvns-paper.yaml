# GVNS as published: Heinzl and Kastner (2020).
algorithm: gvns
polish: false

iterations: 100
delta: 0.075   # a share of the best cost: the paper's 15, at its costs near 200

# Table 1. Amounts count jobs for `switch` and `merge`, and hours for `shift` and `setup`.
neighbourhoods:
  - {operator: switch, shake: 2, descend: [1]}
  - {operator: switch, shake: 4, descend: [1]}
  - {operator: shift, shake: 8, descend: [4, 2, -1, 0.5]}
  - {operator: shift, shake: 12, descend: [4, 2, -1, 0.5]}
  - {operator: setup, shake: 0.5, descend: [0.5, 0.25]}
  - {operator: merge, shake: 2, descend: [1]}

# Ours: the paper has no random times.
replications: 20
