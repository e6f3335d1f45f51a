# The defaults are clasp's own for answer set programs, which it calls `tweety`.
eq: {range: [0, 6], type: int, default: 3}
backprop: {choices: ["no", "yes"], default: "no"}
eq_dfs: {choices: ["no", "yes"], default: "no"}
heuristic: {choices: [Berkmin, Vmtf, Vsids, None], default: Vsids}
berkmin_nogoods: {range: [8, 2048], type: int, log: true, default: 512, when: heuristic == "Berkmin"}
berk_huang: {choices: ["no", "yes"], default: "no", when: heuristic == "Berkmin"}
vmtf_moves: {range: [2, 64], type: int, log: true, default: 8, when: heuristic == "Vmtf"}
vsids_decay: {range: [70, 99], type: int, default: 92, when: heuristic == "Vsids"}
vsids_acids: {choices: ["no", "yes"], default: "no", when: heuristic == "Vsids"}
init_moms: {choices: ["no", "yes"], default: "yes"}
score_res: {choices: [auto, min, set, multiset], default: auto}
score_other: {choices: ["no", loop, all], default: all}
nant: {choices: ["no", "yes"], default: "no"}
sign_def: {choices: [asp, pos, neg, rnd], default: asp}
sign_fix: {choices: ["no", "yes"], default: "no"}
save_progress: {range: [1, 1000], type: int, log: true, default: 160}
init_watches: {choices: [rnd, first, least], default: least}
rand_freq: {range: [0.0, 0.2], default: 0.0}
strengthen: {choices: ["no", local, recursive], default: recursive}
antecedents: {choices: [all, short, binary], default: all, when: 'strengthen in ["local", "recursive"]'}
otfs: {range: [0, 2], type: int, default: 2}
update_lbd: {choices: ["no", less, glucose, pseudo], default: less}
update_act: {choices: ["no", "yes"], default: "no"}
reverse_arcs: {range: [0, 3], type: int, default: 0}
loops: {choices: [common, distinct, shared, "no"], default: shared}
restarts: {choices: ["no", fixed, luby, geometric, dynamic], default: luby}
restart_unit: {range: [2, 1000], type: int, log: true, default: 60, when: 'restarts in ["fixed", "luby", "geometric", "dynamic"]'}
restart_growth: {range: [1.05, 2.0], default: 1.5, when: restarts == "geometric"}
restart_margin: {range: [0.5, 1.0], default: 0.7, when: restarts == "dynamic"}
local_restarts: {choices: ["no", "yes"], default: "yes"}
deletion: {choices: [basic, sort, ipSort, ipHeap], default: basic}
deletion_share: {range: [10, 100], type: int, default: 50}
deletion_score: {choices: [activity, lbd, mixed], default: activity}
deletion_interval: {range: [20, 10000], type: int, log: true, default: 2000}
del_glue: {range: [0, 8], type: int, default: 2}
