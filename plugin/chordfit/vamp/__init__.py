"""The Python side of the Vamp plugin. The library that hosts load is built from plugin/bridge."""
