simopt: 1
kind: steady
name: Sandgren's pressure vessel, with plates on a grid
parameters: {best: 6059.71434}
controls:
  x1: {min: 0.0625, max: 6.1875, step: 0.0625}
  x2: {min: 0.0625, max: 6.1875, step: 0.0625}
  x3: {min: 10, max: 200}
  x4: {min: 10, max: 200}
metrics: {cost: 0.6224*x1*x3*x4 + 1.7781*x2*x3^2 + 3.1661*x1^2*x4 + 19.84*x1^2*x3}
constraints:
  c1: {require: x1 >= 0.0193*x3}
  c2: {require: x2 >= 0.00954*x3}
  c3: {require: pi*x3^2*x4 + 4/3*pi*x3^3 >= 1296000}
minimize: cost
