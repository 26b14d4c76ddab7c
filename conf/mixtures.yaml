# Mixtures of Gaussians in each tied state, with generation by EM. They take the place of trajectory training.
mixtures:
  enabled: true

trajectory:  # which is for single Gaussians, whatever the recipe
  enabled: false
