# Two dimensions scatter around their settings. Which settings are smallest, if
# two limits must each hold with probability 0.97725, or two standard deviations?
#
# The problem is from Youn and Choi (2004). With exact probabilities, the optimum
# is 7.275 at a = 3.661, b = 3.614.
simopt: 1
kind: steady
name: Youn and Choi

controls:
  a: {min: 0, max: 10, noise: 0.6}
  b: {min: 0, max: 10, noise: 0.6}

metrics:
  cost: a + b

constraints:
  first:
    require: a^2 * b >= 20
    probability: 0.97725
  second:
    require: (a + b - 5)^2 / 30 + (a - b - 12)^2 / 120 >= 1
    probability: 0.97725

minimize: cost
