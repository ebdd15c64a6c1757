# Builds and installs the C library, and builds the Debian packages. Cargo does everything else.
#
#   make
#   make install [PREFIX=/usr/local] [DESTDIR=...] [LIBDIR=...] [INCLUDEDIR=...]
#   make uninstall
#   make deb             into target/debian; needs debhelper; PROFILE=dev is quicker
#   make header          after a change to src/ffi; needs cbindgen
#   make check-header
#   make check-abi       against the baseline; needs abigail-tools
#   make abi-baseline    after an addition to the ABI

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
PKGCONFIGDIR ?= $(LIBDIR)/pkgconfig

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
PROFILE = release
# Crates that are built together share one build of the plug-in.
CRATES = erec
CBINDGEN ?= cbindgen
OBJCOPY ?= objcopy
NM ?= nm

version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
soname := liberec.so.1
built := $(CARGO_TARGET_DIR)/$(patsubst dev,debug,$(PROFILE))
staged := $(CARGO_TARGET_DIR)/c-$(PROFILE)
sources := Cargo.toml Cargo.lock build.rs $(shell find src -name '*.rs')
generate := $(CBINDGEN) --quiet --config cbindgen.toml src/ffi/mod.rs

.PHONY: all install uninstall deb header check-header check-abi abi-baseline
.DELETE_ON_ERROR:

all: $(staged)/$(soname) $(staged)/liberec.a

# Real targets, so that `sudo make install` after `make` needs no cargo.
$(staged)/$(soname): $(sources)
	$(CARGO) build --locked $(CRATES:%=--package %) --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR)
	install -D $(built)/liberec.so $@

# Cargo's archive exports all of Rust's runtime, which would clash with any other
# Rust library in the host. This one is a single object that exports erec_* alone.
$(staged)/liberec.a: $(staged)/$(soname)
	$(LD) -r --gc-sections --force-group-allocation -o $(staged)/erec.o \
	    $$($(NM) -D --defined-only $< | sed 's/.* /-u /') $(built)/liberec.a
	$(OBJCOPY) --wildcard --keep-global-symbol='erec_*' \
	    --remove-section=.llvmbc --remove-section=.llvmcmd $(staged)/erec.o
	rm -f $@
	$(AR) rcs $@ $(staged)/erec.o

install: all
	@case "$(LIBDIR):$(INCLUDEDIR)" in /*:/*) ;; \
	    *) echo "PREFIX, LIBDIR and INCLUDEDIR must be absolute paths" >&2; exit 1 ;; esac
	install -d "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(PKGCONFIGDIR)"
	install -m 755 $(staged)/$(soname) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(soname) "$(DESTDIR)$(LIBDIR)/liberec.so"
	install -m 644 $(staged)/liberec.a "$(DESTDIR)$(LIBDIR)"
	install -m 644 include/erec.h "$(DESTDIR)$(INCLUDEDIR)"
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	    -e 's|@VERSION@|$(version)|' -e '/^[a-z]*=/s/ /\\ /g' \
	    erec.pc.in >"$(DESTDIR)$(PKGCONFIGDIR)/erec.pc"
	chmod 644 "$(DESTDIR)$(PKGCONFIGDIR)/erec.pc"

uninstall:
	rm -f "$(DESTDIR)$(LIBDIR)/$(soname)" "$(DESTDIR)$(LIBDIR)/liberec.so" \
	    "$(DESTDIR)$(LIBDIR)/liberec.a" "$(DESTDIR)$(INCLUDEDIR)/erec.h" \
	    "$(DESTDIR)$(PKGCONFIGDIR)/erec.pc"

deb:
	@command -v dh >/dev/null || { echo "make deb needs the package debhelper" >&2; exit 1; }
	$(MAKE) --always-make CRATES='erec erec-cli'
	debian/build $(CARGO_TARGET_DIR)/debian $(version) $(built)/erec

header:
	$(generate) --output include/erec.h

check-header:
	$(generate) | diff -u include/erec.h - || { echo "run 'make header'" >&2; exit 1; }

check-abi: $(staged)/$(soname)
	tests/abi/compare include/erec.h $<

abi-baseline: $(staged)/$(soname)
	tests/abi/compare include/erec.h $< --update
