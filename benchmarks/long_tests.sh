#!/usr/bin/env bash
# Runs the tests that take too long for CI, and 1,000 draws of each sweep. Run scripts/test first.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

RIDG_STEPS=${RIDG_STEPS:-5000} RIDG_DRAWS=${RIDG_DRAWS:-1000} \
  "$build/tests/unit_tests" --gtest_also_run_disabled_tests \
  --gtest_filter='*.DISABLED_*:Sweeps.*'
RIDG=$build/ridg RIDG_WHOLE_MANUAL=1 "$python" -B -m pytest -q "$root/tests/program/test_manual.py"
