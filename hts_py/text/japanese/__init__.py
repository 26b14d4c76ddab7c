"""Japanese text, to Open JTalk's labels."""
