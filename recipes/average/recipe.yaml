# Many speakers, in one corpus or several, as one voice to adapt from.
include: best

corpus:
  use_labels: false  # the corpora need not agree on a label format, and adaptation reads text as this does
  test_count: 2
  many_speakers: true

average:
  enabled: true

excitation:
  preferred: natural_source

network:
  enabled: true
  units: 320
  phone_layers: 3
  frame_layers: 3
  epochs: 20
  batch: 12
  learning_rate: 0.003
  weight_decay: 0.15
  dropout: 0.12

cluster:
  passes: 2

trajectory:
  fixed_states: true  # or it would estimate the durations again, without the speakers' tempos
  iterations: 1

voice:
  question_rise: 0  # each adapted voice gets its own
