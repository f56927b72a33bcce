simopt: 1
kind: steady
name: Hock and Schittkowski 71, with an equality
parameters: {best: 17.0140173}
controls:
  x1: {min: 1, max: 5}
  x2: {min: 1, max: 5}
  x3: {min: 1, max: 5}
  x4: {min: 1, max: 5}
metrics: {cost: x1*x4*(x1+x2+x3) + x3}
constraints:
  c1: {require: x1*x2*x3*x4 >= 25}
  c2: {require: x1^2 + x2^2 + x3^2 + x4^2 == 40}
minimize: cost
