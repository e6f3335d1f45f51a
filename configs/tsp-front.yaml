# yaml-language-server: $schema=../racing/racing.schema.json
# Trade a tour's length against the time to find it: racing run configs/tsp-front.yaml
target:
  command: "{python} solver.py {instance} --seed {seed} {parameters}"
  cwd: ../examples/tsp
  metrics: {length: 'Length: (\S+)'}
instances: ../examples/tsp/train/*.tsp
test_instances: ../examples/tsp/test/*.tsp

objectives: {length: minimize, seconds: minimize}

parameters:
  steps: {range: [1000, 100000], type: int, log: true, default: 15000}
  moves: {choices: [two-opt, mixed], default: two-opt}
  neighbours: {range: [3, 20], type: int, log: true, default: 10}
  acceptance: {choices: [improving, annealing], default: improving}
  temperature: {range: [0.1, 3.0], log: true, when: acceptance == "annealing"}

budget: 200
seed: 1
