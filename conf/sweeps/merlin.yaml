# `best` under Merlin's protocol: a 1,000/66/66 split, and 60 WORLD coefficients at alpha 0.58.
recipe: cmu_arctic
conf: best
set:
  corpus: {test_count: 66, test_from: last, max_train: 1000}
  features: {envelope: world, order: 59, alpha: 0.58}
  align.test_with: monophones
points:
  - {name: best}
  - {name: without trajectory training, trajectory.enabled: false}
  - {name: network, conf: network}
  - name: without it and aligned by itself
    against: without trajectory training
    trajectory.enabled: false
    align.test_with: own
