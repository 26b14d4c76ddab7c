"""One module for each kind of thing that is put into words."""
