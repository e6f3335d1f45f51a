# yaml-language-server: $schema=../racing/racing.schema.json
# Tune SciPy's differential evolution: racing run configs/de-tune.yaml
target:
  python: ../examples/differential_evolution.py:evaluate
# A function, its dimension, and the number that fixes its shift and rotation.
instances: [ellipsoid-5-1, rosenbrock-5-2, rastrigin-5-3, ackley-5-4, ridge-5-5,
            ellipsoid-8-6, rosenbrock-8-7, rastrigin-8-8, ackley-8-9, ridge-8-10]
test_instances: [ellipsoid-6-11, rosenbrock-6-12, rastrigin-6-13, ackley-6-14, ridge-6-15]

parameters:  # the defaults are SciPy's
  strategy: {choices: [best1, best2, rand1, rand2, randtobest1, currenttobest1], default: best1}
  crossover: {choices: [bin, exp], default: bin}
  popsize: {range: [2, 40], type: int, log: true, default: 15}
  mutation: {range: [0.1, 1.2], default: 0.5}
  dither: {choices: [none, uniform], default: uniform}
  dither_width: {range: [0.05, 0.75], default: 0.5, when: dither == "uniform"}
  recombination: {range: [0.0, 1.0], default: 0.7}
  init: {choices: [latinhypercube, halton, random], default: latinhypercube}

budget: 600
seed: 1
