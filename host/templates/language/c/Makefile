# Needs clang, lld, wasi-libc and wit-bindgen; sdk/provebox.mk has the variables that name them.

ROLE := {{role}}
SOURCES := {{role}}.c
OUTPUT := {{plugin}}

include sdk/provebox.mk
