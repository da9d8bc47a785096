#!/bin/bash
# Run a grid on a Slurm cluster. From a folder that all nodes share, with tlp-exp on the PATH:
#
#     sbatch slurm.sbatch GRID [other options of tlp-exp launch]
#
# This job is the server. It submits an array of workers, waits for the experiment, and writes
# report.html and results.csv. If it runs out of time, the same command finishes the rest.
#
#SBATCH --job-name=tlp-server
#SBATCH --dependency=singleton
#SBATCH --time=04:00:00
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=1G
set -euo pipefail

workers=${WORKERS:-10}
cores=${CORES:-4}      # of each worker
minutes=${MINUTES:-60} # of each worker
grid=${1:?give a grid: full, quick or a TOML file}
shift

tlp-exp server --data tlp-server --cluster cluster.env --bind 0.0.0.0 &
server=$!
array=
finish() {
    [ -z "$array" ] || scancel "$array" || true
    kill "$server" 2>/dev/null || true
    wait
}
trap finish EXIT
until tlp-exp list --cluster cluster.env >/dev/null 2>&1; do
    kill -0 "$server" # or it has failed, and has said why
    sleep 1
done

tlp-exp launch --cluster cluster.env --grid "$grid" "$@" --detach

# A worker ends a little before its allocation does, and gives its node back when there is no work.
worker=(tlp-exp worker --cluster cluster.env --max-time $((minutes * 60 - 20)) --exit-when-idle 60)
[ ! -f "$grid" ] || worker+=(--allow "$grid")
array=$(sbatch --parsable --job-name=tlp-worker --array="1-$workers" --time="$minutes" \
    --cpus-per-task="$cores" --mem-per-cpu=1G --wrap="exec ${worker[*]@Q}")
array=${array%;*}

status=0
tlp-exp launch --cluster cluster.env --grid "$grid" "$@" || status=$?
tlp-exp report --cluster cluster.env --output report.html
tlp-exp export --cluster cluster.env --output results.csv
exit "$status"
