# Mixed excitation: pulses below 4 kHz and noise above.
excitation:
  model: two_band
