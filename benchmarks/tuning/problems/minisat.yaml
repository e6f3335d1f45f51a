var_decay: {range: [0.5, 0.999]}
clause_decay: {range: [0.5, 0.9999]}
random_frequency: {range: [0.001, 0.5], log: true}
activity: {choices: [zero, random]}
polarity: {choices: [random, saved]}
phase_saving: {choices: [none, limited, full], when: polarity == "saved"}
minimisation: {choices: [none, basic, deep]}
restarts: {choices: [luby, geometric]}
restart_first: {range: [2, 1000], type: int, log: true}
restart_growth: {range: [1.1, 4.0]}
learnt_share: {range: [0.02, 3.0], log: true}
learnt_growth: {range: [1.0, 1.5]}
preprocess: {choices: [simplify, none]}
asymmetric: {choices: [skip, shrink], when: preprocess == "simplify"}
elimination: {choices: [eliminate, keep], when: preprocess == "simplify"}
grow: {range: [0, 20], type: int, when: elimination == "eliminate"}
resolvent_limit: {range: [3, 40], type: int, log: true, when: elimination == "eliminate"}
