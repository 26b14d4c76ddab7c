"""An output module for Speech Dispatcher, which serves Orca, Firefox and spd-say."""

NAME = "hts-py"  # of the module, as in `spd-say -o hts-py`
