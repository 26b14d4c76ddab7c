#!/usr/bin/env bash
# Install what the tests need into .venv, and run them on up to four cores. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"
tools/install.sh test,espeak  # a system eSpeak NG may be too old for some of the languages tested
OPENBLAS_NUM_THREADS=1 exec .venv/bin/pytest -q -n auto --maxprocesses 4 --dist loadfile "$@"
