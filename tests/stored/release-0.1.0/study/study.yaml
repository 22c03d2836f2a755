format: 1
seed: 3
replicates: 4
simulate: {clusters: 30, within: {count: 3}, between: {count: 2}, effects: {within: {X1: 0.4}, between: {Z1: 0.6}}}
scenarios: [{name: plain}]
methods:
  - {name: default, decompose: {errors: independent}, knockoffs: {draws: 11}, select: {control: {pfer: [1, 2]}}}
  - {name: rows, decompose: {by: none}, knockoffs: {generator: gaussian, draws: 3}}
