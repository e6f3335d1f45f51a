# yaml-language-server: $schema=../racing/racing.schema.json
# Tune MiniSat (apt install minisat) to propagate less: racing run configs/minisat-tune.yaml
target:
  command: minisat -rnd-init -rnd-seed={seed} {parameters} {instance}
  cost: {regex: 'propagations\s*: (\d+)'}
  ok_exit_codes: [10, 20]  # satisfiable, unsatisfiable
  timeout: 10
instances: ../examples/minisat/train/*.cnf
test_instances: ../examples/minisat/test/*.cnf

parameters:  # the defaults are MiniSat's
  var_decay: {range: [0.5, 0.999], default: 0.95, switch: "-var-decay={value}"}
  clause_decay: {range: [0.5, 0.9999], default: 0.999, switch: "-cla-decay={value}"}
  random_frequency: {range: [0.0, 0.2], default: 0.0, switch: "-rnd-freq={value}"}
  phase_saving: {choices: [0, 1, 2], ordered: true, default: 2, switch: "-phase-saving={value}"}
  minimisation: {choices: [0, 1, 2], ordered: true, default: 2, switch: "-ccmin-mode={value}"}
  restarts:
    choices: [luby, geometric]
    default: luby
    switch: {luby: -luby, geometric: -no-luby}
  restart_first: {range: [10, 1000], type: int, log: true, default: 100, switch: "-rfirst={value}"}
  restart_growth: {range: [1.1, 4.0], default: 2.0, switch: "-rinc={value}"}
  variables:
    choices: [eliminate, keep]
    default: eliminate
    switch: {eliminate: -elim, keep: -no-elim}
  grow:
    range: [0, 20]
    type: int
    default: 0
    when: variables == "eliminate"
    switch: "-grow={value}"

budget: 1000
seed: 1
