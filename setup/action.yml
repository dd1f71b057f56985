name: Set up verpack
description: Puts verpack on the PATH, for the job's later steps.

runs:
  using: composite
  steps:
    - shell: bash
      run: |
        folder=$RUNNER_TEMP/verpack-bin
        mkdir -p "$folder"
        bash "$GITHUB_ACTION_PATH/../native/get.sh" "$folder"
        echo "$folder" >>"$GITHUB_PATH"
