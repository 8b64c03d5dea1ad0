"""The debugger's screen, in Textual."""
