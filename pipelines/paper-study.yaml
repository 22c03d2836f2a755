# The simulation of Bacci, Grilli and Rampichini (arXiv 2602.19398). docs/paper.md gives the readings and the tables.
format: 1
seed: 1
replicates: 100
pooled: true

simulate:
  clusters: 300
  size: 5
  within:
    count: 20
    correlation:
      - {rho: 0.15}
      - {among: [X1-X6, X17-X20], rho: 0.6}
      - {among: X7-X16, rho: 0.3}
    trend: 0.1
  between:
    count: 20
    correlation:
      - {rho: 0.15}
      - {among: [X1-X5, Z1-Z5], rho: 0.6}
      - {among: [X6-X10, Z6-Z10], rho: 0.6}
      - {among: [X11-X15, Z11-Z15], rho: 0.6}
      - {among: [X16-X20, Z16-Z20], rho: 0.3}
      - {among: [X1-X5, Z1-Z5], matched: [X6-X10, Z6-Z10], rho: 0.3}
      - {among: [X1-X5, Z1-Z5], matched: [X16-X20, Z16-Z20], rho: 0.3}
      - {among: [X6-X10, Z6-Z10], matched: [X16-X20, Z16-Z20], rho: 0.3}
  binary: [Z1, Z2, Z6, Z7, Z11, Z12, Z16, Z17]
  effects:
    within: {X1: 1, X7: 1, X2: 0.5, X8: 0.5}
    between: {X1: 1, X13: 1, Z13: 1, Z1: 1, X7: 0.5, X19: 0.5, Z19: 0.5, Z7: 0.5}
  errors: {cluster-variance: 4, variance: 1}

scenarios:
  - {name: paper, means: generating}

methods:
  - {name: lasso-min, select: {selector: elastic-net, options: {alpha: 1, lambda: min}}}
  - {name: lasso-1se, select: {selector: elastic-net, options: {alpha: 1, lambda: 1se}}}
  - {name: enet-min, select: {selector: elastic-net, options: {alpha: 0.5, lambda: min}}}
  - {name: enet-1se, select: {selector: elastic-net, options: {alpha: 0.5, lambda: 1se}}}
  - {name: derandomized-1, knockoffs: {generator: gaussian}, select: {selector: lasso-cv, control: {pfer: 1}}}
  - {name: derandomized-2, knockoffs: {generator: gaussian}, select: {selector: lasso-cv, control: {pfer: 2}}}
  - {name: sequential-1, knockoffs: {generator: sparse-sequential}, select: {selector: lasso-cv, control: {pfer: 1}}}
  - {name: sequential-2, knockoffs: {generator: sparse-sequential}, select: {selector: lasso-cv, control: {pfer: 2}}}
