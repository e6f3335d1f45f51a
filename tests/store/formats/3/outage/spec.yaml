target:
  command: sh solver.sh {instance} {seed} {config.level}
instances: [a, b, c, d, e, f]
candidates:
  default: {level: 2}
  lower: {level: 1}
  twin: {level: 1.0}
budget: 100
