"""MATLAB, HDF5, NumPy and JSON files, which nest arrays in structs and cells.

The guesser proposes a layout, or the user states one. The parser carries it out, and is the only way to a recording.
"""
