# One search over four runners. Copy this to .github/workflows/ in a repository that holds supsim.
name: search
on:
  workflow_dispatch:
  schedule:
    - cron: "17 3 * * *"
permissions:
  contents: read
env:
  SEED: ${{ github.run_id }} # new for each run, and the same when a job is run again
  RUNS: "40000000"
  IMPL: sup
jobs:
  search:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: go install ./cmd/simrun
      - name: Search
        env:
          SHARD: ${{ strategy.job-index }}
          SHARDS: ${{ strategy.job-total }}
        # A violation (1) or a run with no verdict (3) is a result, which merge reports.
        run: |
          mkdir -p results
          simrun search --impl "$IMPL" --seed "$SEED" --runs "$RUNS" --shard "$SHARD/$SHARDS" \
            --out results/failures --json > "results/shard-$SHARD.json" || [[ $? == [13] ]]
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ strategy.job-index }}
          path: results
          overwrite: true
  merge:
    needs: search
    if: ${{ !cancelled() }} # so that merge names a shard that was lost
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: go install ./cmd/simrun
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: results
      - name: Merge
        run: simrun merge --junit results/search.xml results/shard-*.json
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: search
          path: results
          overwrite: true
