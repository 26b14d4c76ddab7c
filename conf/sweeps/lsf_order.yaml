# The LSF mapping paper's Fig. 1: unstable frames against order, for each gap that might define them.
recipe: cmu_arctic
set: {corpus.test_count: 50}  # as in the paper
points:
  - {name: order 16, conf: lsf}
  - {name: order 24, conf: lsf, features.order: 24}
  - {name: order 36, conf: lsf, features.order: 36}
  - {name: order 36 with GV, conf: lsf, features.order: 36, global_variance.streams: [spectrum, log_f0]}
  - {name: mapped to 36, conf: lsf_mapping}
grid:
  evaluate.lsf_gap: [0.01, 0.02, 0.03]
