target:
  command: sh solver.sh {instance} {seed} {parameters}
instances: data/train-*.txt
test_instances: [data/test-1.txt, data/test-2.txt, {id: big, path: data/test-3.txt}]
candidates:
  default: {level: 12, version: 1.10}
  "=1+1": {level: 0, version: 2.0}
  größe: {level: 2, version: 1.10}
  c4: {level: 4, version: 1.10}
  c5: {level: 6, version: 1.10}
  c6: {level: 8, version: 1.10}
  c7: {level: 10, version: 1.10}
  slow: {level: 90, version: 1.10}
rule: {first_test: 8}
budget: 120
validation: 6
lookahead: 1
seed: 3
