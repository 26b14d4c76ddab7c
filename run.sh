#!/usr/bin/env bash
# Install hts-py into .venv if needed, then run a recipe. See ./run.sh --help.
exec "$(dirname "${BASH_SOURCE[0]}")/tools/any_python.sh" run.py "$@"
