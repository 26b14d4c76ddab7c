# Your own recordings, in any layout that we recognise, with the settings of `best`.
include: best

adapt:
  base: auto
