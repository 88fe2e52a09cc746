# For a module whose tests call suptest.Simulate. Copy it to .github/workflows.
name: simulate
on:
  push:
  schedule:
    - cron: "0 3 * * *"
jobs:
  simulate:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3]
    env:
      RAPID_CHECKS: ${{ github.event_name == 'schedule' && 1000000 || 40000 }}
      RAPID_SEED: ${{ github.run_id }}
      SUPSIM_SHARD: ${{ matrix.shard }}/4
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: go test -timeout 1h ./...
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failures-${{ matrix.shard }}
          path: "**/testdata/supsim"
