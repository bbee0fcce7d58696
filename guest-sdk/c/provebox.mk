# Builds a provebox plugin from C. Set ROLE (test, tool or formatter), SOURCES and OUTPUT, and
# include this file. The defaults suit Debian; wasm-component-ld comes with Rust.

SDK := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
# A scaffold's SDK holds the WIT package. In provebox's repository it is beside the SDK.
WIT := $(firstword $(wildcard $(SDK)/wit $(SDK)/../wit))

CLANG ?= clang-22
WASI_FLAGS ?= --target=wasm32-wasi --sysroot=/usr -Wno-deprecated -isystem /usr/include/wasm32-wasi
COMPONENT_LD ?= $(shell rustc --print target-libdir)/../bin/wasm-component-ld
WIT_BINDGEN ?= wit-bindgen
CFLAGS ?= -O2 -Wall -Wextra -Werror

BINDINGS := build/$(ROLE)
PARTS := values wire json roles/$(ROLE)
PARTS += $(if $(filter-out formatter,$(ROLE)),hub compare tools events places)
PARTS += $(if $(filter test,$(ROLE)),tests)
SDK_SOURCES := $(PARTS:%=$(SDK)/src/%.c)

$(OUTPUT): $(SOURCES) $(SDK_SOURCES) $(BINDINGS)/wit.c $(wildcard *.h $(SDK)/*/*.h)
	$(CLANG) $(WASI_FLAGS) $(CFLAGS) -I$(SDK)/include -I$(BINDINGS) \
	    -mexec-model=reactor -fuse-ld=$(COMPONENT_LD) \
	    -Wl,--wasi-adapter,reactor,--strip-all,-z,stack-size=1048576 \
	    $(filter %.c,$^) $(BINDINGS)/wit_component_type.o $(LDFLAGS) -o $@

$(BINDINGS)/wit.c: $(wildcard $(WIT)/*.wit)
	$(WIT_BINDGEN) c $(WIT) --world $(ROLE) --rename-world wit --out-dir $(BINDINGS)
