"""The screens, in Textual. `launch` is the way in."""
