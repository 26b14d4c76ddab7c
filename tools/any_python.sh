#!/usr/bin/env bash
# Run a script from tools/ on whichever Python is at hand. The installer then looks for the best one.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
script=$root/tools/$1
shift
for python in "$root/.venv/bin/python" "${PYTHON:-python3}" python3 python3.13 python3.12 python3.14 python3.11 py python; do
    if "$python" -S -c 'import sys; sys.exit(sys.version_info < (3, 8))' 2>/dev/null; then
        exec "$python" "$script" "$@"
    fi
done
echo "Error: hts-py needs Python 3.11 or newer. Install it, or name it as in PYTHON=python3.13 ./run.sh" >&2
exit 2
