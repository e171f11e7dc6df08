name: faultcast
description: Forecast a project's faults on its milestones, gate a release, or list the changes to review.
branding:
  icon: trending-down
  color: blue

inputs:
  command:
    description: "`sync`, `gate` or `risk`. For a pull request, each ends its summary with the changes to review."
    default: sync
  arguments:
    description: The command's arguments, such as `. --target-rate 2`. Quotes group words, and nothing is expanded.
    default: ""
  token:
    description: Passed on as GITHUB_TOKEN.
    default: ${{ github.token }}
  cache-key:
    description: Names the cache of clones, traces and the database. Change it to start afresh, or empty it for none.
    default: faultcast

outputs:
  report:
    description: The path of the report, in Markdown.
    value: ${{ steps.run.outputs.report }}

# Inputs go through the environment. Written into a script, they would run as code.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.11"
        update-environment: false

    - name: Install faultcast
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # In a container or on a self-hosted runner, this Python does not find its own library.
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -I -m venv "$RUNNER_TEMP/faultcast-venv"
        "$RUNNER_TEMP/faultcast-venv/bin/pip" install --quiet \
          --constraint "$GITHUB_ACTION_PATH/deploy/requirements.txt" "$GITHUB_ACTION_PATH"

    - if: inputs.cache-key != ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/faultcast-cache
        # A saved cache never changes, so each run saves under a new key and restores the latest.
        key: ${{ inputs.cache-key }}-${{ inputs.command }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: ${{ inputs.cache-key }}-${{ inputs.command }}-

    - id: run
      name: Run faultcast
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        FAULTCAST_COMMAND: ${{ inputs.command }}
        FAULTCAST_ARGUMENTS: ${{ inputs.arguments }}
        GITHUB_TOKEN: ${{ inputs.token }}
        FAULTCAST_CACHE_DIR: ${{ runner.temp }}/faultcast-cache
        FAULTCAST_DATA_DIR: ${{ runner.temp }}/faultcast-cache
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        report="$(mktemp -d "$RUNNER_TEMP/faultcast.XXXXXX")/faultcast.md"
        echo "report=$report" >>"$GITHUB_OUTPUT"
        status=0
        "$RUNNER_TEMP/faultcast-venv/bin/python" -I -m faultcast.ci "$report" || status=$?
        # GitHub drops a summary of over 1 MiB.
        if [ -f "$report" ]; then head -c 1000000 "$report" >>"$GITHUB_STEP_SUMMARY"; fi
        exit "$status"

    # Also after a failure: a first sync that ran into the rate limit then goes on from where it stopped.
    - if: ${{ !cancelled() && inputs.cache-key != '' && steps.run.outcome != 'skipped' }}
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/faultcast-cache
        key: ${{ inputs.cache-key }}-${{ inputs.command }}-${{ github.run_id }}-${{ github.run_attempt }}
