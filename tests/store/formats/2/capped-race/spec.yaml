target:
  command: sh solver.sh {instance} {seed} {cap} {parameters}
  par: {bound: 5000, factor: 10}
instances: [1, 2, 3, 20]
candidates:
  default: {level: 30}
  c2: {level: 10}
  c3: {level: 12}
  c4: {level: 20}
  c5: {level: 80}
  slow: {level: 900}
capping: true
budget: {total_cost: 12000}
width: 8
seed: 1
