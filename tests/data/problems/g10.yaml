simopt: 1
kind: steady
name: G10, the badly scaled heat exchangers
parameters: {best: 7049.24802}
controls:
  x1: {min: 100, max: 10000}
  x2: {min: 1000, max: 10000}
  x3: {min: 1000, max: 10000}
  x4: {min: 10, max: 1000}
  x5: {min: 10, max: 1000}
  x6: {min: 10, max: 1000}
  x7: {min: 10, max: 1000}
  x8: {min: 10, max: 1000}
metrics: {cost: x1 + x2 + x3}
constraints:
  c1: {require: 0.0025*(x4+x6) <= 1}
  c2: {require: 0.0025*(x5+x7-x4) <= 1}
  c3: {require: 0.01*(x8-x5) <= 1}
  c4: {require: -x1*x6 + 833.33252*x4 + 100*x1 - 83333.333 <= 0}
  c5: {require: -x2*x7 + 1250*x5 + x2*x4 - 1250*x4 <= 0}
  c6: {require: -x3*x8 + 1250000 + x3*x5 - 2500*x5 <= 0}
minimize: cost
