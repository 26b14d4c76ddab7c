"""From features and labels to tied Gaussians: alignment, re-estimation and clustering."""
