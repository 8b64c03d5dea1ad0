"""Rich renderables, and the Textual app built from them."""
