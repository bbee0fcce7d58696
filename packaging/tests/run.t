The action's third step, with the provebox that the first installs from the release in $RELEASE.

  $ INPUT_FROM=$RELEASE RUNNER_TEMP=$PWD GITHUB_PATH=path "$TESTDIR/../action/install.sh"
  provebox *.*.* (glob)
  $ PATH=$(cat path):$PATH
  $ step() { INPUT_RUN=$1 INPUT_ARGS=$2 "$TESTDIR/../action/run.sh" 2>stderr; }
  $ mkdir -p project/t && cd project
  $ printf '[[test]]\nname = "breaks"\nargs = ["false"]\n' >t/bad.test.toml
  $ printf '[[test]]\nargs = ["true"]\n' >'t/a $(b) *.test.toml'

A failure is an annotation, and fails the step.

  $ step true ''
  ::error file=t/bad.test.toml,line=1,title=breaks* (glob)
  FAILED  2 files* (glob)
  [1]

Each line is one argument, whatever a shell would make of it.

  $ step true 't/a $(b) *.test.toml
  > --format=junit=a report.xml
  > '
  PASSED  1 file* (glob)
  $ test -s 'a report.xml'

No suite runs unless `run` is true, and a mistake in the inputs does not pass for a green suite.

  $ step false ''
  $ step yes ''
  ::error title=provebox::the input 'run' must be true or false, not 'yes'
  [2]
  $ step false t
  ::error title=provebox::the input 'args' has no effect unless 'run' is true
  [2]
