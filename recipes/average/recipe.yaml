# Many speakers, in one corpus or several, as one voice to adapt from.
include: best

corpus:
  use_labels: false  # the corpora need not agree on a label format, and adaptation reads text as this does
  test_count: 2
  many_speakers: true

average:
  enabled: true

cluster:
  passes: 2

trajectory:
  fixed_states: true  # or it would estimate the durations again, without the speakers' tempos
  iterations: 1

voice:
  question_rise: 0  # each adapted voice gets its own
