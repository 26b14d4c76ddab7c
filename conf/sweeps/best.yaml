# What each part of `best` adds, and what was tried and left out, on development sentences.
recipe: cmu_arctic
set:
  corpus.development: 100
points:
  - {name: 1 standard}
  - {name: 2 WORLD envelope, features.envelope: world}
  - {name: 3 continuous envelope, features.envelope: continuous}
  - &trees
    name: 4 larger trees
    features.envelope: continuous
    cluster: {spectrum: {mdl_factor: 0.5}, duration: {mdl_factor: 0.5}}
  - {<<: *trees, name: 5 less F0 in alignment, streams.log_f0.weight: 0.2}
  - {name: 6 trajectory, conf: best, voice.contrast.enabled: false, voice.variance_scale: 1}
  - {name: 7 best, conf: best}
  - {name: best with aperiodic, conf: [best, aperiodic]}
  - {name: best with closed_loop, conf: [best, closed_loop]}
  - {name: best at order 44, conf: best, features.order: 44}
