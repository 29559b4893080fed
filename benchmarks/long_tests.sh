#!/usr/bin/env bash
# Runs the tests that take too long for CI, and 1,000 draws of each sweep. Run scripts/test first.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

export RIDG_FULL_LENGTH=1
"$build/tests/unit_tests" --gtest_also_run_disabled_tests --gtest_filter='-Sweeps.*'
RIDG=$build/ridg "$python" -B -m pytest -q -m long "$root/tests/program"
install_missing doxygen
"$python" -B -m pytest -q "$root/tests/program/whole_manual.py"
# Last, since some of the draws miss: doc/contributing.md says which.
RIDG_DRAWS=${RIDG_DRAWS:-1000} "$build/tests/unit_tests" --gtest_filter='Sweeps.*'
