# Minimum-generation-error training (Wu and Wang).
mge:
  enabled: true
