# The most pleasant and clear voice that we have found among those that export to .htsvoice.
features:
  envelope: continuous
  detail: fine
  zero_mean_pulses: true
  unvoiced_gain_db: 2.5
  pitch: steady
  remove_drift: true

streams:
  log_f0: {weight: 0.2}

cluster:
  spectrum: {mdl_factor: 0.4}
  log_f0: {mdl_factor: 1.5}
  duration: {mdl_factor: 0.5}

trajectory:
  enabled: true
  streams: [spectrum]
  iterations: 2

excitation:
  preferred: two_band

voice:
  variance_scale: 0.78
  contrast: {enabled: true, dynamic_weight: 0.5, level_gain: 1.3}
  question_rise: 6
  longest_stretch: 20
  rounded: true
