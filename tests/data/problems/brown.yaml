simopt: 1
kind: steady
name: Brown's badly scaled function, plus 1
parameters: {best: 1}
controls:
  x1: {min: 0, max: 10000000.0}
  x2: {min: 0, max: 1}
metrics: {cost: 1 + (x1-1e6)^2 + (x2-2e-6)^2 + (x1*x2-2)^2}
minimize: cost
