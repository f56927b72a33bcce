simopt: 1
kind: steady
name: Rosenbrock's function in ten dimensions, plus 1
parameters: {best: 1}
controls:
  x1: {min: -5, max: 10}
  x2: {min: -5, max: 10}
  x3: {min: -5, max: 10}
  x4: {min: -5, max: 10}
  x5: {min: -5, max: 10}
  x6: {min: -5, max: 10}
  x7: {min: -5, max: 10}
  x8: {min: -5, max: 10}
  x9: {min: -5, max: 10}
  x10: {min: -5, max: 10}
metrics: {cost: 1 + 100*(x2-x1^2)^2 + (1-x1)^2 + 100*(x3-x2^2)^2 + (1-x2)^2 + 100*(x4-x3^2)^2 + (1-x3)^2 + 100*(x5-x4^2)^2 + (1-x4)^2 + 100*(x6-x5^2)^2 + (1-x5)^2 + 100*(x7-x6^2)^2 + (1-x6)^2 + 100*(x8-x7^2)^2
    + (1-x7)^2 + 100*(x9-x8^2)^2 + (1-x8)^2 + 100*(x10-x9^2)^2 + (1-x9)^2}
minimize: cost
