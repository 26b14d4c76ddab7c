# HMM, trajectory and waveform models on 50 and 450 ARCTIC sentences.
recipe: cmu_arctic
set:
  evaluate.waveform_likelihood: true
points:
  - {name: HMM 450, corpus.max_train: 450}
  - name: three scales 450  # the control: the HMM's states and means, and one factor on each window's precisions
    against: HMM 450
    corpus.max_train: 450
    conf: waveform
    waveform: &scales {update: window_scales, streams: [spectrum], band: 0, fixed_states: true, iterations: 3}
  - {name: trajectory 450, against: HMM 450, corpus.max_train: 450, conf: trajectory}
  - {name: waveform 450, against: trajectory 450, corpus.max_train: 450, conf: waveform}
  - {name: HMM 50, corpus.max_train: 50}
  - {name: three scales 50, against: HMM 50, corpus.max_train: 50, conf: waveform, waveform: *scales}
  - {name: trajectory 50, against: HMM 50, corpus.max_train: 50, conf: trajectory}
  - {name: waveform 50, against: trajectory 50, corpus.max_train: 50, conf: waveform}
