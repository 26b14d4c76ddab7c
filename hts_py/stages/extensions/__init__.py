"""The optional stages that take one stream of the model further at a time: semi_tied, mixtures and mge."""
