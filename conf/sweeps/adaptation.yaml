# Minutes of speech against each score: from scratch, by the network, and by each kind of transform.
# The shipped base has heard SLT, BDL and AEW. For them, name another with --set adapt.auto_voice=BASE.
# Add --set evaluate.prompts=FILE for the sentences to score. It needs the extras recognition and predictors.
recipe: cmu_arctic
conf: best
set:
  corpus.use_labels: false
  adapt: {base: auto, auto_minutes: 1000, network: false}
  evaluate: {scores: [words, opinion, likeness], folders: []}
points:
  - {name: scratch all, adapt.base: none}
  - {name: network 10, corpus.max_train: 10, adapt.network: true}
  - {name: network 40, corpus.max_train: 40, adapt.network: true}
  - {name: network 200, corpus.max_train: 200, adapt.network: true}
  - {name: csmaplr 10, corpus.max_train: 10, adapt.transform: csmaplr}
  - {name: csmaplr 40, corpus.max_train: 40, adapt.transform: csmaplr}
  - {name: csmaplr 200, corpus.max_train: 200, adapt.transform: csmaplr}
  - {name: scratch 10, corpus.max_train: 10, adapt.base: none}
  - {name: scratch 40, corpus.max_train: 40, adapt.base: none}
  - {name: scratch 200, corpus.max_train: 200, adapt.base: none}
  - {name: smaplr 10, corpus.max_train: 10, adapt.transform: smaplr}
  - {name: smaplr 40, corpus.max_train: 40, adapt.transform: smaplr}
  - {name: cmllr 10, corpus.max_train: 10, adapt.transform: cmllr}
  - {name: cmllr 40, corpus.max_train: 40, adapt.transform: cmllr}
  - {name: mllr 10, corpus.max_train: 10, adapt.transform: mllr}
  - {name: mllr 40, corpus.max_train: 40, adapt.transform: mllr}
