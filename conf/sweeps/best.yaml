# `best` with each part left out in turn, on 300 sentences and development ones.
recipe: cmu_arctic
conf: best
set:
  corpus: {development: 40, max_train: 300}
points:
  - {name: best}
  - {name: no noise above 4 kHz, excitation.model: pulse_noise}
  - {name: no contrast, voice.contrast.enabled: false, voice.variance_scale: 1}
  - {name: no trajectory training, trajectory.enabled: false}
  - {name: order 34, features.detail: standard}
  - {name: plain RAPT, features: {pitch: rapt, remove_drift: false}}
  - {name: a notch and no unvoiced gain, features: {zero_mean_pulses: false, unvoiced_gain_db: 0}}
