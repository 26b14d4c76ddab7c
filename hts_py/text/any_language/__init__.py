"""What the front ends for other languages share: tokens, syllables and labels."""
