# Glottal pulses, breath noise that differs between sounds, and sharp bursts, with the analysis that they were made for.
features:
  envelope: continuous
  detail: fine
  zero_mean_pulses: true
  unvoiced_gain_db: 2.5
  pitch: steady

excitation:
  model: natural_source
