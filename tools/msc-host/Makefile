# Needs libosmocore-dev, and erec installed where pkg-config finds it.
#
#   make [OUT=folder]
#   make check       also needs tshark

OUT ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

strict := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Werror
osmocom := libosmocore libosmogsm talloc
sources := main.c gcr.c call.c legs.c a_iface.c lines.c

.PHONY: all check clean

all: $(OUT)/msc-host

# The run path finds liberec.so under a prefix that the loader does not know.
$(OUT)/msc-host: $(sources) host.h | $(OUT)
	$(PKG_CONFIG) --print-errors --exists erec $(osmocom)
	$(CC) $(strict) $(CFLAGS) -o $@ $(sources) $(LDFLAGS) \
	    $(shell $(PKG_CONFIG) --cflags --libs erec $(osmocom)) \
	    -Wl,-rpath,$(shell $(PKG_CONFIG) --variable=libdir erec)

$(OUT)/bsc: test/bsc.c | $(OUT)
	$(CC) $(strict) $(CFLAGS) -o $@ $< $(LDFLAGS) $(shell $(PKG_CONFIG) --cflags --libs $(osmocom))

$(OUT):
	mkdir -p $@

check: $(OUT)/msc-host $(OUT)/bsc
	test/alone $^
	test/border $^

clean:
	rm -f $(OUT)/msc-host $(OUT)/bsc
