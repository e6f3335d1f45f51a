# yaml-language-server: $schema=racing.schema.json
# racing check tune.yaml    validates this file and tries the solver once
# racing run tune.yaml      runs it; the same command resumes it

target:
  python: solver.py:solve
  # Or any program that prints its cost last:
  # command: ./solver --seed {seed} {instance} {parameters}

instances: [4, 5, 6, 7, 8, 9, 10, 11]   # or files, as in instances/*.txt

parameters:
  step: {range: [0.01, 5.0], log: true, default: 0.1}
  moves: {range: [1, 4], type: int, default: 2}
  temperature: {range: [0.01, 100.0], log: true, default: 10.0}
  cooling: {choices: [linear, geometric], default: linear}
  rate: {range: [0.95, 0.9999], when: cooling == "geometric"}

budget: 500   # calls of the solver
seed: 1
