simopt: 1
kind: steady
name: G05, with three equalities and mixed scales
parameters: {best: 5126.4981}
controls:
  x1: {min: 0, max: 1200}
  x2: {min: 0, max: 1200}
  x3: {min: -0.55, max: 0.55}
  x4: {min: -0.55, max: 0.55}
metrics: {cost: 3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3}
constraints:
  c1: {require: -0.55 <= x3 - x4 <= 0.55}
  c2: {require: 1000*sin(-x3-0.25) + 1000*sin(-x4-0.25) + 894.8 - x1 == 0}
  c3: {require: 1000*sin(x3-0.25) + 1000*sin(x3-x4-0.25) + 894.8 - x2 == 0}
  c4: {require: 1000*sin(x4-0.25) + 1000*sin(x4-x3-0.25) + 1294.8 == 0}
minimize: cost
