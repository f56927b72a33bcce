simopt: 1
kind: steady
name: G08, with many optima and a pole
parameters: {best: -0.09582504}
controls:
  x1: {min: 0, max: 10}
  x2: {min: 0, max: 10}
metrics: {cost: -sin(2*pi*x1)^3 * sin(2*pi*x2) / (x1^3 * (x1+x2))}
constraints:
  c1: {require: x1^2 - x2 + 1 <= 0}
  c2: {require: 1 - x1 + (x2-4)^2 <= 0}
minimize: cost
