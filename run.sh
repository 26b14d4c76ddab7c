#!/usr/bin/env bash
# Install hts-py into .venv if needed, then run a recipe. See ./run.sh --help.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
"$root/tools/install.sh"
# eSpeak NG is installed only for a run that needs it. Its stamp goes first, in case the package was removed since.
for extra in $("$root/.venv/bin/python" -P -m hts_py.cli.extras "$@"); do
    rm -f "$root/.venv/installed-$extra"
    "$root/tools/install.sh" "$extra"
done
exec "$root/.venv/bin/hts-py" run "$@"
