#!/usr/bin/env bash
# wheel.sh PYTHON BUILD: makes the wheel, and tests it in a fresh virtual environment outside the
# checkout. That first has nothing else, and is then given the system's packages.
set -euo pipefail
python=$1
build=$(cd "$2" && pwd)
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
export PYDEVD_DISABLE_FILE_VALIDATION=1 PYTHONDONTWRITEBYTECODE=1 IPYTHONDIR=$work/ipython JUPYTER_DATA_DIR=$work/jupyter

wheel=$("$python" "$here/../../python/build_wheel.py" "$build" "$work")
"$python" -m venv --without-pip env
"$python" -m pip --quiet --python env/bin/python install --no-index --disable-pip-version-check "$wheel"
cp -r "$here"/test_*.py "$here/../../examples" "$here/../../docs/python.md" .
export PATH=$work/env/bin:$PATH

python -W error -m unittest test_model test_package
"$python" -m venv --without-pip --system-site-packages env
python -m ipykernel install --sys-prefix >/dev/null 2>&1
python -m unittest test_science test_notebook
