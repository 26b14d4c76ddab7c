#!/usr/bin/env bash
# Make or refresh .venv, with the optional extras given as one argument, such as test,ja.
exec "$(dirname "${BASH_SOURCE[0]}")/any_python.sh" install.py "$@"
