#!/usr/bin/env bash
# Builds the wheel, installs it in a fresh environment outside the checkout, and checks it there:
# its command, its tests, its types, and the manual's examples.
# Usage: .ci/python.sh PROGRAM, where that is the sandflux to compare it with.
set -euo pipefail
SANDFLUX_PROGRAM=$(realpath "$1")
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset SANDFLUX_PLUGINS
export SANDFLUX_PROGRAM PATH="$scratch/env/bin:$PATH" PYTHONDONTWRITEBYTECODE=1

python3 -m venv env
pip wheel --quiet --no-deps --wheel-dir wheels "$checkout"
pip install --quiet wheels/*.whl

# So far it has NumPy alone, and the command needs no Rust.
test "$(pip freeze | sed 's/[ =].*//' | xargs)" = "numpy sandflux"
PATH="$scratch/env/bin" sandflux study convergence --out study >/dev/null
test -s study/results.csv -a -s study/report.html

python "$checkout/tests/compatibility/script.py"

pip install --quiet --no-compile geopandas hatchling matplotlib mypy pandas pytest rasterio rioxarray ruff shapely
pytest --quiet -p no:cacheprovider "$checkout/python/tests"
ruff check --no-cache "$checkout/python" "$checkout/tests/compatibility/script.py"
ruff format --no-cache --check "$checkout/python"
printf '[mypy]\nstrict = True\nignore_missing_imports = True\n' >mypy.ini
mypy --package sandflux
stubtest --mypy-config-file mypy.ini sandflux
mypy "$checkout/python/build_hook.py" "$checkout"/python/tests/*.py
echo "ok: the wheel"
