"""The old places of classes that pickles of version 0.2 name."""
