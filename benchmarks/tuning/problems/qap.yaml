population: {range: [2, 60], type: int, log: true}
start: {choices: [random, greedy]}
start_noise: {range: [0.01, 1.0], log: true, when: start == "greedy"}
selection: {choices: [uniform, tournament, rank]}
tournament: {range: [2, 8], type: int, when: selection == "tournament"}
pressure: {range: [1.0, 5.0], when: selection == "rank"}
crossover: {choices: [none, uniform, cohesive]}
crossover_rate: {range: [0.1, 1.0], when: 'crossover in ["uniform", "cohesive"]'}
inheritance: {range: [0.05, 0.5], when: 'crossover in ["uniform", "cohesive"]'}
mutation: {choices: [swaps, rotation]}
mutation_rate: {range: [0.0, 1.0]}
strength: {range: [2, 20], type: int, log: true}
search: {choices: [descent, tabu, annealing]}
search_rate: {range: [0.05, 1.0]}
effort: {range: [100, 20000], type: int, log: true}
pivot: {choices: [best, first], when: search == "descent"}
skipping: {choices: [none, dont-look], when: pivot == "first"}
tenure: {range: [1, 100], type: int, log: true, when: search == "tabu"}
sample: {range: [5, 300], type: int, log: true, when: search == "tabu"}
temperature: {range: [0.01, 3.0], log: true, when: search == "annealing"}
cooling: {range: [0.005, 1.0], log: true, when: search == "annealing"}
replacement: {choices: [worst, parent, closest]}
spacing: {range: [0, 15], type: int, when: replacement == "worst"}
restart: {choices: [never, stagnation]}
patience: {range: [2, 100], type: int, log: true, when: restart == "stagnation"}
shake: {range: [2, 25], type: int, when: restart == "stagnation"}
