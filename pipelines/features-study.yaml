# A table of samples and a table of 500 features: knockoff simulate pipelines/features-study.yaml --out wide
format: 1
seed: 1
replicates: 20
scenarios:
  - name: intensities
    clusters: 100
    size: 3
    within: {count: 500, correlation: [{rho: 0.5, decay: true}]}
    between: {count: 2}
    features: X1-X500
    effects:
      within: {X10: 0.5, X120: -0.5, X250: 0.5, X400: -0.5}
      between: {X10: 0.8, X300: -0.8, Z1: 0.6}
methods:
  - name: default
