# yaml-language-server: $schema=../racing/racing.schema.json
# Tune a local search for the travelling salesman: racing run configs/tsp-tune.yaml
target:
  command: "{python} solver.py {instance} --seed {seed} {parameters}"
  cwd: ../examples/tsp
instances: ../examples/tsp/train/*.tsp
test_instances: ../examples/tsp/test/*.tsp

parameters:
  start: {choices: [random, sweep, nearest], default: nearest}
  moves: {choices: [two-opt, or-opt, mixed], default: two-opt}
  or_share: {range: [0.05, 0.95], when: moves == "mixed"}
  segment: {range: [1, 20], type: int, log: true, when: moves != "two-opt"}
  neighbours: {range: [2, 40], type: int, log: true, default: 10}
  acceptance: {choices: [improving, annealing, late], default: improving}
  temperature: {range: [0.02, 20.0], log: true, when: acceptance == "annealing"}
  cooling: {range: [0.001, 1.0], log: true, when: acceptance == "annealing"}
  history: {range: [2, 1000], type: int, log: true, when: acceptance == "late"}

budget: 600
seed: 1
