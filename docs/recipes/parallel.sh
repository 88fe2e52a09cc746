#!/usr/bin/env bash
# Splits one search into shards with GNU parallel, and merges their results.
# Further arguments go to simrun search. The exit status is that of simrun merge.
set -u
usage="usage: parallel.sh SEED RUNS SHARDS [SEARCH FLAGS...]"
seed=${1:?$usage} runs=${2:?$usage} shards=${3:?$usage}
shift 3

results=$(mktemp -d supsim-shards.XXXXXX) || exit 2
echo "The shards' results go to $results" >&2

# parallel runs one shard a core, and brings each one's output back from wherever it ran.
# A shard that finds a violation exits 1, so parallel's own status is left to merge.
seq 0 $((shards - 1)) | parallel --quote --results "$results/{}/" \
	simrun search --seed "$seed" --runs "$runs" --shard "{}/$shards" --workers 1 --json "$@" >/dev/null

simrun merge "$results"/*/stdout
