# The waveform paper's two experiments, with its own schedules, on ATR 503.
recipe: atr503
set:
  evaluate.waveform_likelihood: true
points:
  - {name: HMM 50, corpus.max_train: 50}
  - {name: trajectory 50, against: HMM 50, corpus.max_train: 50, conf: trajectory}
  - {name: waveform 50, against: trajectory 50, corpus.max_train: 50, conf: waveform_small}
  - {name: HMM 450}
  - {name: trajectory 450, against: HMM 450, conf: trajectory, trajectory.fixed_states: true}
  - {name: waveform 450, against: trajectory 450, conf: waveform_large}
