# Semi-tied covariances for the spectrum (Gales).
semi_tied:
  enabled: true
