simopt: 1
kind: steady
name: The tension spring of Arora and Belegundu
parameters: {best: 0.01266523}
controls:
  x1: {min: 0.05, max: 2}
  x2: {min: 0.25, max: 1.3}
  x3: {min: 2, max: 15}
metrics: {cost: (x3+2) * x2 * x1^2}
constraints:
  c1: {require: x2^3*x3 / (71785*x1^4) >= 1}
  c2: {require: (4*x2^2 - x1*x2) / (12566*(x2*x1^3 - x1^4)) + 1/(5108*x1^2) <= 1}
  c3: {require: 140.45*x1 / (x2^2*x3) >= 1}
  c4: {require: x1 + x2 <= 1.5}
minimize: cost
