# Builds a provebox plugin from C. Set ROLE (test, tool or formatter), SOURCES and OUTPUT, and
# include this file. The defaults suit Debian; wasm-component-ld comes with Rust.

SDK := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))

CLANG ?= clang-22
WASI_FLAGS ?= --target=wasm32-wasi --sysroot=/usr -Wno-deprecated -isystem /usr/include/wasm32-wasi
COMPONENT_LD ?= $(shell rustc --print target-libdir)/../bin/wasm-component-ld
CFLAGS ?= -O2 -Wall -Wextra -Werror

BINDINGS := $(SDK)/bindings/$(ROLE)
PARTS := values wire json roles/$(ROLE)
PARTS += $(if $(filter-out formatter,$(ROLE)),hub compare tools events places)
PARTS += $(if $(filter test,$(ROLE)),tests)
SDK_SOURCES := $(PARTS:%=$(SDK)/src/%.c)

$(OUTPUT): $(SOURCES) $(SDK_SOURCES) $(wildcard $(BINDINGS)/*.c *.h $(SDK)/*/*.h)
	$(CLANG) $(WASI_FLAGS) $(CFLAGS) -I$(SDK)/include -I$(BINDINGS) \
	    -mexec-model=reactor -fuse-ld=$(COMPONENT_LD) \
	    -Wl,--wasi-adapter,reactor,--strip-all,-z,stack-size=1048576 \
	    $(filter %.c,$^) $(LDFLAGS) -o $@
