"""The bench screen: a session as it is recorded or watched."""
