name: book
on: [push, pull_request]

# A newer push stops an older one, which could otherwise finish later and deploy over it.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    permissions: {contents: read, pages: read}
    steps:
      - uses: actions/checkout@v7
        with: {fetch-depth: 0}  # The tests build the released chapters too.
      - uses: actions/setup-python@v7
        with: {python-version: "3.11"}
      - id: pages
        uses: actions/configure-pages@v6
        continue-on-error: true  # Without Pages the checks still run, with no address.
      - run: CHROMIUM=$(command -v google-chrome) .ci/run
        env:
          ORDERFLOW_SITE: ${{ steps.pages.outputs.base_url }}
      - uses: actions/upload-pages-artifact@v5
        with: {path: _build/html}

  # The site does not wait for these.
  elsewhere:
    strategy:
      fail-fast: false
      matrix: {os: [windows-latest, macos-latest]}
    runs-on: ${{ matrix.os }}
    permissions: {contents: read}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with: {python-version: "3.11"}
      - run: pip install -r requirements-dev.txt
      - run: pytest orderflow_core tests/core tests/trades/test_cases.py tests/trades/test_cli.py

  publish:
    if: github.ref == 'refs/heads/main'
    needs: check
    runs-on: ubuntu-latest
    permissions: {contents: read, pages: write, id-token: write}
    environment: github-pages
    steps:
      - name: Stop if main has moved on, as when an old run is repeated
        run: test "$(gh api "repos/$GITHUB_REPOSITORY/commits/main" --jq .sha)" = "$GITHUB_SHA"
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/deploy-pages@v5
