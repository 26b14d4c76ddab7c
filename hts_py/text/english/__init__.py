"""US English text, to the labels of the HTS demo."""
