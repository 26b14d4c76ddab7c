"""Training that takes the clustered HMMs further: semi-tied covariances, mixtures and minimum generation error."""
