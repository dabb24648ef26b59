#!/bin/bash
# Fit many reviews as a Slurm array. The arguments are those of `absorb batch`:
#
#   sbatch examples/batch.sbatch reviews -o batch
#
# Each array task runs its own share. If any is cut short, submit the same line again: finished
# reviews are skipped. Afterwards, run `absorb collect batch`.

#SBATCH --job-name=absorb
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --output=absorb-%A_%a.log

# If absorb is not on the PATH that you submit with, activate its environment here.

exec absorb batch --timeout 1800 --format table "$@"
