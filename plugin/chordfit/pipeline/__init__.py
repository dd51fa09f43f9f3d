"""The stages that every audio method shares, from blocks of samples to features."""
