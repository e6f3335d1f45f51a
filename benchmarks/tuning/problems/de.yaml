population: {range: [6, 200], type: int, log: true}
shrink: {choices: [never, linear]}
last_share: {range: [0.05, 1.0], when: shrink == "linear"}
base: {choices: [random, best, current-to-best, current-to-pbest]}
elite_share: {range: [0.05, 0.6], when: base == "current-to-pbest"}
pull: {range: [0.0, 1.0], when: 'base in ["current-to-best", "current-to-pbest"]'}
differences: {choices: [one, two]}
scale: {range: [0.1, 1.2]}
crossover: {choices: [exponential, binomial, arithmetic]}
rate: {range: [0.0, 1.0]}
control: {choices: [fixed, dither, jde, jade]}
dither: {range: [0.0, 1.0], when: control == "dither"}
renewal: {range: [0.01, 0.5], log: true, when: control == "jde"}
learning: {range: [0.01, 0.5], log: true, when: control == "jade"}
bounds: {choices: [clip, midpoint, redraw]}
update: {choices: [deferred, immediate]}
