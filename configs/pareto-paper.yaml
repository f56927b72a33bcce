# The Pareto method as published: Niño Pérez, Méndez-Vázquez and Cabrera Ríos.
# Its design is saturated and D-optimal on three levels: 1,327 runs for 50 decisions.
algorithm: pareto
polish: false

replications: 10
predictions: 30000

# Ours: the paper stops only when its front stands still.
iterations: 100
