# A small neural network speaks in place of the decision trees. The HSMMs still align the speech.
network:
  enabled: true
