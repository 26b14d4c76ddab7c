# The LSF mapping paper's Tables 1 and 2, against its baseline of order 36.
recipe: cmu_arctic
set: {corpus.test_count: 50}  # as in the paper
points:
  - {name: order 36, conf: lsf, features.order: 36}
  - {name: order 16, conf: lsf}
  - {name: mapped static, conf: lsf_mapping, mapping.history: 0, mapping.smoothing_frames: 1}
  - {name: mapped dynamic, conf: lsf_mapping, mapping.smoothing_frames: 1}
  - {name: mapped and smoothed, conf: lsf_mapping}
