target:
  command: sh solver.sh {instance} {seed} {config.fault}
  cost: cost-and-time
  timeout: 2
  on_failure: {penalty: 50}
instances: [a, b, c]
candidates:
  sound: {fault: none}
  twin: {fault: other}
  exits: {fault: exit}
  mute: {fault: silence}
  hangs: {fault: hang}
  crashes: {fault: crash}
  refuses: {fault: reject}
rule: {name: f-race, alpha: 0.001, first_test: 3}
budget: 45
validation: 3
