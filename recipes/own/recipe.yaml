# Your own recordings, in any layout that we recognise, with the settings of `best`.
features:
  envelope: continuous

streams:
  log_f0: {weight: 0.2}

cluster:
  spectrum: {mdl_factor: 0.5}
  duration: {mdl_factor: 0.5}

trajectory:
  enabled: true
  streams: [spectrum]
  iterations: 2

voice:
  variance_scale: 0.88
  contrast: {enabled: true}
