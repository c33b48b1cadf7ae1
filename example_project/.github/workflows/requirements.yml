name: Requirements

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6

      # Put the owner of the plugin's repository in the place of OWNER, and pin a commit of it.
      - uses: OWNER/pytest-reqsanity@main
        with:
          # To gate on `exercised`, name the folder of the watched tests too.
          paths: requirements
          spot: true
          arguments: >-
            --reqsanity-fail-under=signals=90
            --reqsanity-json=reports/requirements.json
            --reqsanity-junit=reports/requirements.xml
            --reqsanity-html=reports/requirements.html

      - name: Publish the reports
        if: always()
        uses: actions/upload-artifact@v6
        with:
          name: requirements-reports
          path: reports
