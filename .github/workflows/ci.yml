name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run

  example:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
      - name: Run the action on the example
        uses: ./
        with:
          working-directory: example_project
          spot: true
          arguments: >-
            --reqsanity-junit=reports/requirements.xml
            --reqsanity-html=reports/requirements.html
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: example-reports
          path: example_project/reports
