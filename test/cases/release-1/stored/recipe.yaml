version: 1
source: set
steps: [{step: shuffle, seed: 3}]
