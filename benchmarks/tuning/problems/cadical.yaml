bump: {choices: ["no", "yes"], default: "yes"}
bumpreason: {choices: ["no", "yes"], default: "yes", when: bump == "yes"}
bumpreasondepth: {range: [1, 3], type: int, default: 1, when: bumpreason == "yes"}
score: {choices: ["no", "yes"], default: "yes"}
scorefactor: {range: [500, 1000], type: int, default: 950, when: score == "yes"}
chrono: {range: [0, 2], type: int, default: 1}
chronoalways: {choices: ["no", "yes"], default: "no"}
chronolevelim: {range: [1, 1000], type: int, log: true, default: 100}
chronoreusetrail: {choices: ["no", "yes"], default: "yes"}
eagersubsume: {choices: ["no", "yes"], default: "yes"}
eagersubsumelim: {range: [1, 1000], type: int, log: true, default: 20, when: eagersubsume == "yes"}
emagluefast: {range: [2, 1000], type: int, log: true, default: 33}
emaglueslow: {range: [100, 1000000], type: int, log: true, default: 100000}
phase: {choices: ["no", "yes"], default: "yes"}
forcephase: {choices: ["no", "yes"], default: "no"}
lucky: {choices: ["no", "yes"], default: "yes"}
target: {range: [0, 2], type: int, default: 1}
reverse: {choices: ["no", "yes"], default: "no"}
minimize: {choices: ["no", "yes"], default: "yes"}
minimizedepth: {range: [1, 1000], type: int, log: true, default: 1000, when: minimize == "yes"}
shrink: {range: [0, 3], type: int, default: 3}
shrinkreap: {choices: ["no", "yes"], default: "yes"}
reduce: {choices: ["no", "yes"], default: "yes"}
reduceint: {range: [10, 3000], type: int, log: true, default: 300, when: reduce == "yes"}
reducetarget: {range: [10, 100], type: int, default: 75, when: reduce == "yes"}
rephase: {choices: ["no", "yes"], default: "yes"}
rephaseint: {range: [10, 10000], type: int, log: true, default: 1000, when: rephase == "yes"}
shuffle: {choices: ["no", "yes"], default: "no", when: rephase == "yes"}
restart: {choices: ["no", "yes"], default: "yes"}
restartint: {range: [1, 1000], type: int, log: true, default: 2, when: restart == "yes"}
restartmargin: {range: [0, 100], type: int, default: 10, when: restart == "yes"}
restartreusetrail: {choices: ["no", "yes"], default: "yes", when: restart == "yes"}
reluctant: {range: [4, 8192], type: int, log: true, default: 1024, when: restart == "yes"}
stabilize: {choices: ["no", "yes"], default: "yes"}
stabilizeint: {range: [10, 10000], type: int, log: true, default: 1000, when: stabilize == "yes"}
stabilizefactor: {range: [101, 1000], type: int, log: true, default: 200, when: stabilize == "yes"}
stabilizeonly: {choices: ["no", "yes"], default: "no", when: stabilize == "yes"}
elim: {choices: ["no", "yes"], default: "yes"}
elimint: {range: [100, 20000], type: int, log: true, default: 2000, when: elim == "yes"}
elimclslim: {range: [2, 1000], type: int, log: true, default: 100, when: elim == "yes"}
elimands: {choices: ["no", "yes"], default: "yes", when: elim == "yes"}
probe: {choices: ["no", "yes"], default: "yes"}
probeint: {range: [100, 50000], type: int, log: true, default: 5000, when: probe == "yes"}
ternary: {choices: ["no", "yes"], default: "yes", when: probe == "yes"}
subsume: {choices: ["no", "yes"], default: "yes"}
subsumeint: {range: [100, 100000], type: int, log: true, default: 10000, when: subsume == "yes"}
