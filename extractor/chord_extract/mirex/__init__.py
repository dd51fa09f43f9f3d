"""A submission to MIREX Audio Chord Estimation: writing it, and answering its calls."""
