start: {choices: [random, sweep, nearest]}
moves: {choices: [two-opt, or-opt, mixed]}
or_share: {range: [0.05, 0.95], when: moves == "mixed"}
segment: {range: [1, 20], type: int, log: true, when: 'moves in ["or-opt", "mixed"]'}
order: {choices: [random, cyclic, long-edge]}
neighbours: {range: [2, 40], type: int, log: true}
bias: {range: [0.5, 4.0], log: true}
acceptance: {choices: [improving, annealing, threshold, late]}
temperature: {range: [0.02, 20.0], log: true, when: 'acceptance in ["annealing", "threshold"]'}
cooling: {range: [0.001, 1.0], log: true, when: 'acceptance in ["annealing", "threshold"]'}
schedule: {choices: [geometric, linear], when: 'acceptance in ["annealing", "threshold"]'}
history: {range: [2, 1000], type: int, log: true, when: acceptance == "late"}
kick: {choices: [none, double-bridge]}
patience: {range: [0.2, 20.0], log: true, when: kick == "double-bridge"}
span: {range: [2, 20], type: int, when: kick == "double-bridge"}
