# The study of a checkpoint in format 1, which every later release must open. None of these files may change.
format: 1
seed: 5
replicates: 3
simulate: {clusters: 30, within: {count: 3}, effects: {within: {X1: 0.4}, between: {X2: 0.6}}}
scenarios: [{name: plain}]
methods: [{name: default, knockoffs: {draws: 11}, select: {control: {pfer: [1, 2]}}}]
