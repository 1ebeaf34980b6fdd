"""The vocabulary: stages, hypnograms, recordings, flags, statistics and agreement."""
