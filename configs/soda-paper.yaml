# SODA as published, in its shorter setting:
# Krishnamoorthy, Brodsky and Menascé (2017).
algorithm: soda
polish: false

store_size: 2000
final_confidence: 0.99
refute_confidence: 0.7
refute_margin: 0.15   # the example value in Algorithm 4

solver: restarts   # the paper's ablations: "single" and "global"
allocation: ocba   # and "equal"

# Ours: the paper names these, but gives no values.
iterations: 1000
jitter: 0.05   # a share of the demand; the paper asks for under 0.5 on a demand of 4
inflate_rate: 0.5
deflate_step: 0.005
patience: 3
cost_window: 0.02
replications: 1000
most_replications: 10000
budget_delta: 100000
budget_threshold: 10000000

# Ours: the paper has no such setting.
least_inflation: 0.02
