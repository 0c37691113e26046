"""The sections of a certificate. Each is a function of the evidence and a language."""
