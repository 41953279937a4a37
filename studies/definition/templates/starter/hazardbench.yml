# Set the repository variable HAZARDBENCH_URL to where pip finds hazardbench: git+URL, or a wheel's.
name: hazardbench
on: [push, pull_request]
jobs:
  validate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "hazardbench[pytest] @ ${HAZARDBENCH_URL:?Set this repository variable}"
        env:
          HAZARDBENCH_URL: ${{ vars.HAZARDBENCH_URL }}
      - run: pytest --junitxml=tests.xml
      - run: hazardbench solve study.toml --policy mine --out plan.json
      - run: hazardbench check study.toml plan.json --junit check.xml --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: hazardbench
          path: |
            *.xml
            hazardbench-failures/
