# The AR-HMM paper's synthesizer: vowels from formant filters and stored sources, and consonants from stored segments.
corpus:
  sample_rate: 16000

features:
  envelope: continuous
  zero_mean_pulses: true
  pitch: steady

cluster:
  spectrum: {mdl_factor: 0.5}
  duration: {mdl_factor: 0.5}

formant:
  enabled: true
