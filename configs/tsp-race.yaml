# yaml-language-server: $schema=../racing/racing.schema.json
# Race local searches for the travelling salesman: racing run configs/tsp-race.yaml
target:
  command: "{python} solver.py {instance} --seed {seed} {parameters}"
  cwd: ../examples/tsp
instances: ../examples/tsp/train/*.tsp
test_instances: ../examples/tsp/test/*.tsp

candidates:
  default: {moves: two-opt, acceptance: improving}
  or-opt: {moves: or-opt, acceptance: improving}
  iterated: {moves: mixed, acceptance: improving, kick: double-bridge}
  annealing: {moves: mixed, acceptance: annealing, temperature: 1.0, cooling: 0.1}
  hot-annealing: {moves: mixed, acceptance: annealing, temperature: 10.0, cooling: 0.1}
  threshold: {moves: mixed, acceptance: threshold, temperature: 1.0, schedule: linear}
  late-acceptance: {moves: mixed, acceptance: late, history: 50}

budget: 250
seed: 1
