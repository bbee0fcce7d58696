A transcript, as for cram: commands after `$`, then what they print.

  $ printf 'one two\nthree\n' >words
  $ wc -w <words
  3
  $ wc missing
  wc: missing: * (glob)
  [1]
