target: {python: "solver.py:solve"}
instances: [1, 2, 3, 4, 5]
parameters:
  kind: {choices: [plain, fancy], default: plain}
  effort: {range: [1.0, 64.0], log: true, default: 4.0}
objectives: {quality: maximize, seconds: minimize}
constraints: [memory.peak <= 400]
budget: 160
seed: 5
