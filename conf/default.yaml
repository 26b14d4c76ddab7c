# The standard HTS system. Every recipe, --conf and --set is layered on this; docs/config.md explains each key.
format: 1
plugins: []

corpus:
  path: null
  more_paths: []
  speaker: null
  many_speakers: false
  styles: true
  render: null
  language: auto
  front_end: auto
  digraphs: []
  letter_marks: null
  table: null
  lexicon: null
  questions: null
  phone_set: null
  silences: [pau, sil, sp, ssil, brth, "h#", "#", SIL]
  use_labels: true
  max_train: null
  test_count: null
  test_from: spread
  test_list: null
  folds: null
  fold: 1
  seed: 0
  development: 0
  sample_rate: null
  raw_rate: null
  channel: null
  encoding: null
  max_seconds: 120
  max_skipped: 0.2

download:
  speaker: null
  url: null
  sha256: {}

features:
  from: null
  window_ms: 25
  shift_ms: 5
  order: null
  detail: standard
  coding: mel_cepstrum
  envelope: stft
  zero_mean_pulses: false
  unvoiced_gain_db: 0
  pitch: rapt
  remove_drift: false
  lsf_gap: 0.01
  alpha: null
  f0_min: null
  f0_max: null

streams:
  spectrum:
    windows: [[1], [-0.5, 0, 0.5], [1, -2, 1]]
    weight: 1
  log_f0:
    windows: [[1], [-0.5, 0, 0.5], [1, -2, 1]]
    weight: 1

model:
  states: 5
  variance_floor: 0.01
  band: 8

monophone:
  flat_start_passes: 12
  pause_penalty: 10
  shortest_pause_ms: 50
  initial_passes: 3
  passes: 5

cluster:
  rounds: 2
  passes: 5
  spectrum: {mdl_factor: 1, min_occupancy: 10}
  log_f0: {mdl_factor: 1, min_occupancy: 10}
  duration: {mdl_factor: 1, min_occupancy: 5}

adapt:
  base: none
  auto_voice: shipped
  auto_minutes: 30
  transform: csmaplr
  map: true
  remove_room: true
  passes: 3
  network: true
  epochs: null
  learning_rate: 0.0015

average:
  enabled: false
  monophone_rounds: 3
  min_speakers: 2
  corpora: []

global_variance:
  streams: [spectrum, log_f0]
  mdl_factor: 1
  min_occupancy: 10

align:
  test_with: own

semi_tied:
  enabled: false
  iterations: 20

mixtures:
  enabled: false
  streams: [spectrum]
  components: 4
  passes: 8
  min_occupancy: 30

trajectory:
  enabled: false
  streams: [spectrum, log_f0]
  iterations: 5
  update: all
  fixed_states: false
  delay: 7
  band: 4
  beam: 40
  steps: 15
  mean_prior: 5
  precision_prior: 50

waveform:
  enabled: false
  streams: [spectrum, log_f0]
  iterations: 5
  update: all
  fixed_states: false
  delay: 7
  band: 4
  beam: 40
  steps: 15
  mean_prior: 5
  precision_prior: 50
  searches: 1
  weight: 1

mge:
  enabled: false
  streams: [spectrum]
  steps: 15
  mean_prior: 20
  precision_prior: 50

excitation:
  model: pulse_noise
  preferred: null
  windows: [[1], [-0.5, 0, 0.5], [1, -2, 1]]
  mdl_factor: 1
  min_occupancy: 10

network:
  enabled: false
  units: 256
  phone_layers: 2
  frame_layers: 2
  epochs: 32
  frame_share: 0.15
  trajectory_epochs: 0
  variance_weight: 1
  batch: 8
  learning_rate: 0.004
  weight_decay: 0.6
  dropout: 0.25
  count_noise: 0.3
  other_languages: false
  seed: 0

formant:
  enabled: false
  method: arhmm
  max_minutes: 20

mapping:
  enabled: false
  order: 36
  centroids: 512
  max_pairs: 8192
  history: 2
  smoothing_frames: 5

voice:
  peak: 0.6
  variance_scale: 1
  contrast: {enabled: false, sharing: 0.35, dynamic_weight: 0.33, level_gain: null}
  question_rise: 0
  longest_stretch: 0
  rounded: false
  longest_phone_ms: 800

synthesis:
  global_variance: true
  global_variance_method: hts_engine
  postfilter: 0
  voicing_threshold: 0.5
  seed: 0

evaluate:
  waveform_likelihood: false
  lsf_gap: null
  scores: []
  recogniser: pocketsphinx
  language: null
  whisper_model: openai/whisper-small
  aesthetics_model: facebook/audiobox-aesthetics
  folders: [free, aligned, copy]
  prompts: null

parallel:
  backend: local
  address: null
  wait_seconds: 600
  queue: null
  interface: null
  account: null
  jobs: 4
  cores: 4
  memory_gib: 8
  parallel_environment: smp
  resource_spec: null
  minutes: 60

speak: []
