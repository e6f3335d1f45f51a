# The defaults are those of GLPK's library: glp_init_iocp, glp_init_smcp and glp_get_bfcp.
br_tech: {choices: [first, last, fractional, driebeck, pseudocost], default: driebeck}
bt_tech: {choices: [depth, breadth, bound, projection], default: bound}
pp_tech: {choices: [none, root, all], default: all}
mir_cuts: {choices: ["no", "yes"], default: "no"}
gmi_cuts: {choices: ["no", "yes"], default: "no"}
cov_cuts: {choices: ["no", "yes"], default: "no"}
clq_cuts: {choices: ["no", "yes"], default: "no"}
fp_heur: {choices: ["no", "yes"], default: "no"}
sr_heur: {choices: ["no", "yes"], default: "yes"}
flip: {choices: ["no", "yes"], default: "no"}
tol_int: {range: [1.0e-7, 1.0e-4], log: true, default: 1.0e-5}
presolve: {choices: ["no", "yes"], default: "no"}
binarize: {choices: ["no", "yes"], default: "no", when: presolve == "yes"}
scaling: {choices: [none, geometric, equilibrate, both], default: none, when: presolve == "no"}
round_scales: {choices: ["no", "yes"], default: "no", when: 'scaling in ["geometric", "equilibrate", "both"]'}
basis: {choices: [standard, advanced, bixby], default: standard, when: presolve == "no"}
meth: {choices: [primal, dual], default: primal, when: presolve == "no"}
pricing: {choices: [textbook, steepest], default: steepest, when: presolve == "no"}
r_test: {choices: [textbook, harris, long], default: harris, when: presolve == "no"}
lp_presolve: {choices: ["no", "yes"], default: "no", when: presolve == "no"}
tol_bnd: {range: [1.0e-9, 1.0e-6], log: true, default: 1.0e-7, when: presolve == "no"}
tol_dj: {range: [1.0e-9, 1.0e-6], log: true, default: 1.0e-7, when: presolve == "no"}
tol_piv: {range: [1.0e-11, 1.0e-7], log: true, default: 1.0e-9, when: presolve == "no"}
update: {choices: [ft, bg, gr], default: ft}
block_triangular: {choices: ["no", "yes"], default: "no", when: 'update in ["bg", "gr"]'}
nfs_max: {range: [10, 200], type: int, log: true, default: 100, when: update == "ft"}
nrs_max: {range: [10, 200], type: int, log: true, default: 70, when: 'update in ["bg", "gr"]'}
piv_tol: {range: [0.01, 0.9], log: true, default: 0.1}
piv_lim: {range: [1, 16], type: int, log: true, default: 4}
suhl: {choices: ["no", "yes"], default: "yes"}
