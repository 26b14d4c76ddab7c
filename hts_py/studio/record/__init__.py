"""The recording page: its server, the folder that it fills, and the checks on each take."""
