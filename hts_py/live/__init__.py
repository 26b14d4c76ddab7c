"""Speech as it is made: to the speakers, to a pipe, and to Speech Dispatcher."""
