name: pytest-reqsanity
description: Check requirements in temporal logic, and tell which guarantees a pull request gives up.
branding:
  icon: check-circle
  color: green

inputs:
  paths:
    description: The files and folders to check. Blanks or lines part them, and quotes work as in a shell.
    default: requirements
  arguments:
    description: Further arguments for pytest, written in the same way.
    default: ""
  working-directory:
    description: The folder to run pytest in.
    default: "."
  base:
    description: The branch or commit to compare with. By default, that of the pull request or merge queue. Empty for none.
    default: ${{ github.event.pull_request.base.ref || github.event.merge_group.base_sha }}
  python-version:
    description: The Python to run in. Empty for the job's own, which has what your conftest.py imports.
    default: "3.13"
  spot:
    description: "`true` installs Spot too, which is GPL-3.0. Path coverage needs it."
    default: "false"
  cache-name:
    description: Keeps apart the caches of jobs that share a name, as in a matrix.
    default: default

# No `run` holds an expression: a branch's name could then be run as a command.
runs:
  using: composite
  steps:
    - name: Set up Python
      id: python
      if: inputs.python-version != ''
      uses: actions/setup-python@v6
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    # The job's environment is left alone, so each step shows Python its own library. That is built for the
    # hosted runners' tool cache, and not found elsewhere. On Windows, a pipe would not be in UTF-8.
    - name: Install the plugin
      shell: bash
      run: |
        case $PYTHON in */bin/*) export LD_LIBRARY_PATH=${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} ;; esac
        "$PYTHON" -m pip install --quiet "$GITHUB_ACTION_PATH$EXTRA"
      env:
        PYTHONUTF8: "1"
        PYTHON: ${{ steps.python.outputs.python-path || 'python' }}
        EXTRA: ${{ inputs.spot == 'true' && '[spot]' || '' }}

    # A cache entry cannot be changed, so each run saves a new one and restores the latest. It lies
    # outside the checkout, since its proofs are trusted and a pull request could commit some.
    - name: Restore the cache
      id: cache
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/reqsanity-cache
        key: reqsanity-${{ github.job }}-${{ inputs.cache-name }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: reqsanity-${{ github.job }}-${{ inputs.cache-name }}-

    - name: Check the requirements
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: |
        case $PYTHON in */bin/*) export LD_LIBRARY_PATH=${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} ;; esac
        "$PYTHON" "$GITHUB_ACTION_PATH/action/check.py"
      env:
        PYTHONUTF8: "1"
        PYTHON: ${{ steps.python.outputs.python-path || 'python' }}
        REQSANITY_PATHS: ${{ inputs.paths }}
        REQSANITY_ARGUMENTS: ${{ inputs.arguments }}
        REQSANITY_BASE: ${{ inputs.base }}
        REQSANITY_CACHE: ${{ runner.temp }}/reqsanity-cache

    - name: Save the cache, even if the check failed
      if: always() && steps.cache.outputs.cache-primary-key
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/reqsanity-cache
        key: ${{ steps.cache.outputs.cache-primary-key }}
