simopt: 1
kind: steady
name: G01, concave with many local optima
parameters: {best: -15}
controls:
  x1: {min: 0, max: 1}
  x2: {min: 0, max: 1}
  x3: {min: 0, max: 1}
  x4: {min: 0, max: 1}
  x5: {min: 0, max: 1}
  x6: {min: 0, max: 1}
  x7: {min: 0, max: 1}
  x8: {min: 0, max: 1}
  x9: {min: 0, max: 1}
  x10: {min: 0, max: 100}
  x11: {min: 0, max: 100}
  x12: {min: 0, max: 100}
  x13: {min: 0, max: 1}
metrics: {cost: 5*(x1+x2+x3+x4) - 5*(x1^2+x2^2+x3^2+x4^2) - (x5+x6+x7+x8+x9+x10+x11+x12+x13)}
constraints:
  c1: {require: 2*x1+2*x2+x10+x11 <= 10}
  c2: {require: 2*x1+2*x3+x10+x12 <= 10}
  c3: {require: 2*x2+2*x3+x11+x12 <= 10}
  c4: {require: x10 <= 8*x1}
  c5: {require: x11 <= 8*x2}
  c6: {require: x12 <= 8*x3}
  c7: {require: x10 <= 2*x4+x5}
  c8: {require: x11 <= 2*x6+x7}
  c9: {require: x12 <= 2*x8+x9}
minimize: cost
