# Needs clang, lld, wasi-libc and Rust's wasm-component-ld; sdk/provebox.mk has the variables that name them.

ROLE := {{role}}
SOURCES := {{role}}.c
OUTPUT := {{plugin}}

include sdk/provebox.mk
