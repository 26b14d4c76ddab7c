# Mel-LSFs of order 16 as the spectrum, with MGLSA synthesis.
features:
  coding: mel_lsf
  order: 16

global_variance:
  streams: [log_f0]

voice:  # no variance is restored, whatever the recipe
  variance_scale: 1
  contrast: {enabled: false}
