"""Small neural networks in NumPy: layers with their gradients, an optimiser, classifiers and the acoustic network."""
