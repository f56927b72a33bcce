simopt: 1
kind: steady
name: G06, with a thin feasible region
parameters: {best: -6961.81388}
controls:
  x1: {min: 13, max: 100}
  x2: {min: 0, max: 100}
metrics: {cost: (x1-10)^3 + (x2-20)^3}
constraints:
  c1: {require: (x1-5)^2 + (x2-5)^2 >= 100}
  c2: {require: (x1-6)^2 + (x2-5)^2 <= 82.81}
minimize: cost
