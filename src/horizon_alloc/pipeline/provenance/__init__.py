"""How each output was made, whether that still holds, and how it compares with the reference."""
