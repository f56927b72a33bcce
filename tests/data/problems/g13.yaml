simopt: 1
kind: steady
name: G13, with three equalities and several optima
parameters: {best: 0.05394985}
controls:
  x1: {min: -2.3, max: 2.3}
  x2: {min: -2.3, max: 2.3}
  x3: {min: -3.2, max: 3.2}
  x4: {min: -3.2, max: 3.2}
  x5: {min: -3.2, max: 3.2}
metrics: {cost: exp(x1*x2*x3*x4*x5)}
constraints:
  c1: {require: x1^2+x2^2+x3^2+x4^2+x5^2 == 10}
  c2: {require: x2*x3 == 5*x4*x5}
  c3: {require: x1^3 + x2^3 + 1 == 0}
minimize: cost
