target: {command: "echo {config.x}"}
instances: [a, b]
candidates: {one: {x: 1}, two: {x: 2}}
budget: 4
