# Effect modifiers, interactions, contextual effects, groups and curves. docs/error-rates.md has the results.
format: 1
seed: 25
replicates: 300

# Correlated predictors have the same correlations at both levels, so that a null is exactly null.
simulate:
  clusters: 150
  size: {min: 4, max: 12}
  within: {count: 8, correlation: &alike {among: [X2, X4-X8], rho: 0.3}}
  between: {count: 4, correlation: *alike}

scenarios:
  # The treatment X1 varies within clusters, and its effect varies at random among them. All main effects are strong.
  - &trial
    name: modifiers
    binary: X1
    categorical: {X3: 3, Z3: 3}
    effects:
      within: {X1-X8: 1, "X1:X2": 0.35, "X1:X3": 0.5, "X1:Z1": 0.35}
      between: {X1-X8: 1, Z1-Z4: 1, "X1:X2": 1, "X1:Z1": 1}
    errors: {slope-sd: {X1: 0.5}}
  - <<: *trial
    name: no-modifiers
    effects: {within: {X1-X8: 1}, between: {X1-X8: 1, Z1-Z4: 1}}
  # The treatment Z1 is given to whole clusters.
  - name: cluster-trial
    binary: Z1
    effects:
      within: {X1-X8: 1, "Z1:X2": 0.3}
      between: {X1-X8: 1, Z1-Z4: 1, "Z1:Z2": 0.7}
    errors: {slope-sd: 0.2}
  # X1 and X3 interact only through their cluster means, which must not show within clusters.
  - name: interactions
    effects:
      within: {X1-X4: 1, "X1:X2": 0.15}
      between: {X1-X4: 1, Z1-Z2: 1, "X1:X3": 0.4}

  # Effects that are large and equal at both levels, with and without two means that matter beyond them.
  - name: equal-effects
    effects: {within: {X1-X8: 1}, contextual: {X1-X8: 0}}
  - name: contextual
    effects: {within: {X1-X8: 1}, contextual: {X1: 0.35, X2: -0.35, X3-X8: 0}}

  # In these the one effect is the one to find, so the TPR is the chance of finding it.
  - name: near-copies
    copies: {of: X1, are: X3, rho: 0.999}
    effects: {within: {X1: 0.2}, between: {X1: 0.5}}
  - name: u-shape
    effects: {squared: {X1: 0.3}}

methods:
  - {name: modifiers-of-X1, scenarios: [modifiers, no-modifiers], terms: {modifiers-of: X1}}
  - {name: modifiers-of-Z1, scenarios: cluster-trial, terms: {modifiers-of: Z1}}
  - name: interactions
    scenarios: interactions
    terms: {interactions: [[X1, X2], [X1, X3], [X1, X4], [X3, X4], [X1, Z1], [Z1, Z2]]}
  - {name: contextual, scenarios: [equal-effects, contextual], decompose: {means: contextual}}
  - {name: default, scenarios: [near-copies, u-shape]}
  - {name: named-group, scenarios: near-copies, terms: {groups: {pair: [X1, X3]}}}
  - {name: auto-groups, scenarios: near-copies, terms: {groups: auto}}
  - {name: curves, scenarios: u-shape, terms: {curves: [X1, X2, X3, X4, Z1]}}
