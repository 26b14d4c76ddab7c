# The ILPR paper's Table 3, with the closed-loop source in both its forms and a control for the level of the pulses.
recipe: cmu_arctic
points:
  - {name: pulse/noise}
  - {conf: two_band}
  - {conf: aperiodic}
  - {conf: ilpr}
  - {conf: closed_loop}
  - {name: closed_loop as reported, conf: closed_loop, excitation.closed_loop.noise_high_pass_hz: 0}
  - {name: levelled pulse/noise, excitation.pulse_noise.levelled: true}
