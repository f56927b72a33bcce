# Six machines that break down, and room for 40 crates between them. Where should the room go?
# The figures are illustrative.
simopt: 1
kind: line
name: Bottling line
time_unit: min
horizon: 80 h
warm_up: 4 h

arrivals: saturated

# Uptime counts working time only. A buffer is the waiting room in front of its station.
stations:
  depalletizer:
    time: 50 s
    breakdowns: {uptime: {dist: exponential, mean: 90}, repair: {dist: exponential, mean: 4}}
  washer:
    time: 54 s
    buffer: {min: 0, max: 40}
    breakdowns: {uptime: {dist: exponential, mean: 60}, repair: {dist: exponential, mean: 5}}
  filler:
    time: 60 s
    buffer: {min: 0, max: 40}
    breakdowns: {uptime: {dist: weibull, shape: 1.5, scale: 45}, repair: {dist: gamma, mean: 4, sd: 3}}
  capper:
    time: 55 s
    buffer: {min: 0, max: 40}
    breakdowns: {uptime: {dist: exponential, mean: 120}, repair: {dist: exponential, mean: 3}}
  labeller:
    time: 52 s
    buffer: {min: 0, max: 40}
    breakdowns: {uptime: {dist: exponential, mean: 30}, repair: {dist: lognormal, mean: 4, sd: 4}}
  packer:
    time: {dist: triangular, low: 40 s, mode: 50 s, high: 70 s}
    buffer: {min: 0, max: 40}

metrics:
  crates_per_hour: 60 * throughput
  places: sum(*.buffer)

constraints:
  room: {require: places <= 40}

maximize: crates_per_hour

scenarios:
  # What each further place buys, as a front.
  trade-off: {minimize: places}
