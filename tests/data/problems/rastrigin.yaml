simopt: 1
kind: steady
name: Rastrigin's function in five dimensions, plus 1
parameters: {best: 1}
controls:
  x1: {min: -4, max: 5.12}
  x2: {min: -4, max: 5.12}
  x3: {min: -4, max: 5.12}
  x4: {min: -4, max: 5.12}
  x5: {min: -4, max: 5.12}
metrics: {cost: 51 + x1^2 - 10*cos(2*pi*x1) + x2^2 - 10*cos(2*pi*x2) + x3^2 - 10*cos(2*pi*x3) + x4^2 - 10*cos(2*pi*x4) + x5^2 - 10*cos(2*pi*x5)}
minimize: cost
