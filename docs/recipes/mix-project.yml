# For a Mix project with the check-tree.sh of docs/start/beam-application.md. Copy it to .github/workflows,
# and set the repository variable SUPSIM_URL to supsim's git URL. The application boots, so add the services that it needs.
name: supervision tree
on: push
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: erlef/setup-beam@v1
        with:
          otp-version: "28"
          elixir-version: "1.19"
      - uses: actions/setup-go@v5
        with:
          go-version: stable
          cache: false
      - name: Install simrun
        env:
          SUPSIM_URL: ${{ vars.SUPSIM_URL }}
        run: |
          git clone --depth 1 "$SUPSIM_URL" "$RUNNER_TEMP/supsim"
          go -C "$RUNNER_TEMP/supsim" install ./cmd/simrun
      - run: mix deps.get
      - run: sh check-tree.sh
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failures
          path: supsim-failures
