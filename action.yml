name: provebox
description: Installs provebox, a test host for command-line programs, and can run a suite with it

inputs:
  version:
    description: The release to install, such as 0.1.0. By default, the version of this action.
  from:
    description: A folder or URL that has the release's files. By default, this repository's release.
  allow-user-namespaces:
    description: >-
      If true, lift Ubuntu's restriction of user namespaces for the whole machine, with sudo.
      The whole sandbox needs them. Use it only on a runner that is thrown away.
    default: "false"
  run:
    description: If true, run the suite, and show its failures as annotations.
    default: "false"
  args:
    description: Further arguments for `provebox run`, one on each line. No shell reads them.
  working-directory:
    description: The folder in which to run the suite.
    default: .

# Inputs reach the scripts as environment variables, so that no input is ever read as code.
runs:
  using: composite
  steps:
    - name: Install provebox
      shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action/install.sh"'
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        INPUT_VERSION: ${{ inputs.version }}
        INPUT_FROM: ${{ inputs.from }}

    - name: Look at user namespaces
      shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action/namespaces.sh"'
      env:
        INPUT_ALLOW_USER_NAMESPACES: ${{ inputs.allow-user-namespaces }}

    - name: Run the suite
      shell: bash
      run: '"$GITHUB_ACTION_PATH/packaging/action/run.sh"'
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_RUN: ${{ inputs.run }}
        INPUT_ARGS: ${{ inputs.args }}
