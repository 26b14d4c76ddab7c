# Semi-tied covariances, mixtures and minimum generation error, against the standard and trajectory models.
recipe: cmu_arctic
set:
  corpus.development: 100
points:
  - {name: standard}
  - {conf: trajectory}
  - {conf: semi_tied}
  - {conf: mixtures}
  - {conf: mge}
