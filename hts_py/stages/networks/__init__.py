"""The stages that train or adapt a network, and what they share."""
