# yaml-language-server: $schema=../racing/racing.schema.json
# Race settings of SciPy's differential evolution: racing run configs/de-race.yaml
target:
  python: ../examples/differential_evolution.py:evaluate
# A function, its dimension, and the number that fixes its shift and rotation.
instances: [ellipsoid-5-1, rosenbrock-5-2, rastrigin-5-3, ackley-5-4, ridge-5-5,
            ellipsoid-8-6, rosenbrock-8-7, rastrigin-8-8, ackley-8-9, ridge-8-10]
test_instances: [ellipsoid-6-11, rosenbrock-6-12, rastrigin-6-13, ackley-6-14, ridge-6-15]

candidates:  # what is left out keeps SciPy's default
  default: {}
  classic: {strategy: rand1, popsize: 10, dither: none, recombination: 0.9}
  small: {popsize: 4}
  small-classic: {strategy: rand1, popsize: 4, dither: none, recombination: 0.9}
  to-best: {strategy: randtobest1, popsize: 5, recombination: 0.9}
  exponential: {crossover: exp, popsize: 5}

budget: 250
seed: 1
