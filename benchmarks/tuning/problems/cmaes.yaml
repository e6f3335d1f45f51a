population: {range: [6, 60], type: int, log: true}
parent_share: {range: [0.1, 0.9]}
weights: {choices: [equal, linear, logarithmic]}
sigma: {range: [0.05, 10.0], log: true}
start: {choices: [random, centre, sampled]}
samples: {range: [5, 150], type: int, log: true, when: start == "sampled"}
sampling: {choices: [independent, mirrored, orthogonal]}
covariance: {choices: [diagonal, full, identity]}
rank_one: {range: [0.1, 10.0], log: true, when: 'covariance in ["diagonal", "full"]'}
rank_mu: {range: [0.1, 10.0], log: true, when: 'covariance in ["diagonal", "full"]'}
path_rate: {range: [0.05, 1.0], when: 'covariance in ["diagonal", "full"]'}
step_rule: {choices: [median, cumulative]}
percentile: {range: [0.1, 0.7], when: step_rule == "median"}
step_rate: {range: [0.05, 1.0]}
damping: {range: [0.3, 10.0], log: true}
mean_rate: {range: [0.3, 1.5]}
bounds: {choices: [ignore, clip]}
