"""The MCS-51 core: instruction semantics, their translation to Python, and the run loop."""
