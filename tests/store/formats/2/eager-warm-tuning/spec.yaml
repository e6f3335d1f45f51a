target: {python: "solver.py:solve"}
instances: [1, 2, 3, 4, 5]
parameters:
  kind: {choices: [plain, fancy], default: plain}
  effort: {choices: [low, medium, high], ordered: true, default: low}
  size: {range: [1, 64], type: int, log: true, default: 4}
  part: {range: [1, size], type: int, default: 1}
  rate: {range: [0.0, 1.0], digits: 3, when: kind == "fancy"}
forbidden:
  - effort == "high" and size > 32
direction: maximize
rule: {name: t-race, alpha: 0.1}
budget: {evaluations: 160, wall_seconds: 1000000}
seed: 5
schedule: eager
warm_start: earlier.csv
