# yaml-language-server: $schema=../racing/racing.schema.json
# Race settings of MiniSat (apt install minisat): racing run configs/minisat-race.yaml
target:
  command: >-
    minisat -rnd-init -rnd-seed={seed} -var-decay={config.var_decay}
    -rfirst={config.restart_first} -phase-saving={config.phase_saving} {instance}
  cost: {regex: 'propagations\s*: (\d+)'}
  ok_exit_codes: [10, 20]  # satisfiable, unsatisfiable
  timeout: 10
instances: ../examples/minisat/train/*.cnf
test_instances: ../examples/minisat/test/*.cnf

candidates:
  default: {var_decay: 0.95, restart_first: 100, phase_saving: 2}
  short-memory: {var_decay: 0.7, restart_first: 100, phase_saving: 2}
  long-memory: {var_decay: 0.99, restart_first: 100, phase_saving: 2}
  rapid-restarts: {var_decay: 0.95, restart_first: 5, phase_saving: 2}
  rare-restarts: {var_decay: 0.95, restart_first: 1000, phase_saving: 2}
  no-phase-saving: {var_decay: 0.95, restart_first: 100, phase_saving: 0}

budget: 400
seed: 1
