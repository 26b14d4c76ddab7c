# Your own recordings, in any layout that we recognise, with the settings of `best` and the natural source.
include: best

adapt:
  base: auto

excitation:
  preferred: natural_source
