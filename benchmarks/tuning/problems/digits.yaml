power: {range: [0.2, 4.0], log: true}
scaling: {choices: [none, unit, standard]}
floor: {range: [0.001, 1.0], log: true, when: scaling == "standard"}
reduction: {choices: [none, pca]}
components: {range: [2, 50], type: int, log: true, when: reduction == "pca"}
whitening: {range: [0.0, 1.0], when: reduction == "pca"}
model: {choices: [neighbours, ridge, svc]}
k: {range: [1, 30], type: int, log: true, when: model == "neighbours"}
weights: {choices: [uniform, distance], when: model == "neighbours"}
alpha: {range: [0.001, 1000.0], log: true, when: model == "ridge"}
C: {range: [0.01, 1000.0], log: true, when: model == "svc"}
kernel: {choices: [linear, poly, rbf, sigmoid], when: model == "svc"}
gamma: {range: [0.01, 30.0], log: true, when: 'kernel in ["poly", "rbf", "sigmoid"]'}
degree: {range: [2, 5], type: int, when: kernel == "poly"}
coef0: {range: [0.0, 2.0], when: 'kernel in ["poly", "sigmoid"]'}
