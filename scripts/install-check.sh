#!/usr/bin/env bash
# Install a wheel built here, and then the last commit by its git URL, outside the checkout,
# and fit a sample table with each.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/venv"
bin="$scratch/venv/bin"
cp "$root/sample_data/linde2015.csv" "$scratch/studies.csv"
cd "$scratch"

"$bin/pip" wheel --quiet --no-deps --wheel-dir wheels "$root"
for source in wheels/*.whl "git+file://$root"; do
  "$bin/pip" install --quiet "$source"
  rm -rf results
  "$bin/absorb" fit studies.csv --seed 1 --quiet -o results --report | "$bin/absorb" dmeasure --quiet --format csv >d.csv
  grep -q '^D12_pooled,' d.csv
  test -s results/report.html
  "$bin/pip" uninstall --quiet --yes absorb-orb
  echo "Installed and fitted: $source"
done
