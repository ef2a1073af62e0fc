"""Activity streams: the part of the event log that is news, kept with what its subjects were like at the time."""
