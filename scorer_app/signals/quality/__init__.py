"""Finding corrupt channels. `flagging.flag_recording` is the way in."""
