# aliasfi: `make` builds, `make demo` shows it at work, `make check` tests it. See README.md.

TARGET_GCC ?= gcc
PREFIX ?= /usr/local
DESTDIR ?=
CXXFLAGS ?= -O2
# The scripts use Debian's Python packages, which another python3 on the PATH may not see.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

VERSION := $(shell sed -n 's/.*kVersion\[\] = "\(.*\)";/\1/p' plugin/support/version.h)
PLUGIN_DIR := $(shell $(TARGET_GCC) -print-file-name=plugin 2>/dev/null)
TARGET := $(shell $(TARGET_GCC) -dumpmachine 2>/dev/null)-$(shell $(TARGET_GCC) -dumpfullversion 2>/dev/null)
ifeq ($(PLUGIN_DIR),)
$(error TARGET_GCC=$(TARGET_GCC) does not run; name an installed GCC)
endif

MAKEFLAGS += --no-builtin-rules --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell nproc))
.DELETE_ON_ERROR:

WARNINGS := -Wall -Wextra -Wno-missing-field-initializers
COMMON := -std=c++20 -Iplugin -Ibuild/generated
COMPILE = mkdir -p $(@D) && $(CXX) $(COMMON) $(WARNINGS) $(CPPFLAGS) -MMD -MP -c $< -o $@
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS

CORE := $(wildcard $(foreach folder,support ir sets models solvers clients report,plugin/$(folder)/*.cc))
COMMAND := $(wildcard plugin/cli/*.cc)
PASS := $(wildcard plugin/gcc/*.cc)
RUNTIME := $(wildcard plugin/runtime/*.cc)
UNIT := $(wildcard testsuite/unit/*.cc testsuite/reference/*.cc)
objects = $(patsubst %.cc,build/$1/%.o,$2)
PLUGIN := build/$(TARGET)/aliasfi.so

.PHONY: all packages check-packages demo check check-unit check-dejagnu check-sanitized lint format \
        corpus soundness bench papers fuzz install uninstall deb clean distclean FORCE
all: aliasfi.so aliasfi libaliasfi-trace.a

packages:
	@$(PYTHON) scripts/packages.py build --gcc '$(TARGET_GCC)'

# Building.

build/generated/library.models.inc: plugin/models/library.models
	@mkdir -p $(@D) && { printf 'R"models('; cat $<; echo ')models"'; } > $@
$(foreach flavour,plain sanitized,build/$(flavour)/plugin/models/model.o): build/generated/library.models.inc

build/plain/%.o: %.cc | packages
	@echo "  CXX   $<"
	@$(COMPILE) $(CXXFLAGS) -fPIC -fvisibility=hidden -Itestsuite

build/sanitized/%.o: %.cc | packages
	@echo "  CXX   $< (sanitized)"
	@$(COMPILE) $(SANITIZE) -Itestsuite

# GCC has no run-time type information, so its classes cannot be extended with it.
build/$(TARGET)/%.o: %.cc | packages
	@echo "  CXX   $< ($(TARGET))"
	@$(COMPILE) $(CXXFLAGS) -fPIC -fvisibility=hidden -fno-rtti -isystem $(PLUGIN_DIR)/include

# A traced C program links no C++ library.
build/runtime/%.o: %.cc | packages
	@echo "  CXX   $<"
	@$(COMPILE) -O2 -fPIC -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-builtin-malloc

# The compiler has its own copy of the C++ library, so the plugin hides another and exports two symbols.
$(PLUGIN): $(call objects,$(TARGET),$(PASS)) $(call objects,plain,$(CORE)) plugin/gcc/exports.map
	@echo "  LINK  $@"
	@$(CXX) -shared $(LDFLAGS) -static-libstdc++ -Wl,--version-script=plugin/gcc/exports.map \
	  $(filter %.o,$^) -lzstd -o $@

# The root holds the plugin for the compiler that was named last.
aliasfi.so: $(PLUGIN) FORCE
	@cmp -s $< $@ || install $< $@

aliasfi: $(call objects,plain,$(COMMAND) $(CORE))
	@echo "  LINK  $@"
	@$(CXX) $(LDFLAGS) $^ -lelf -lzstd -o $@

libaliasfi-trace.a: $(call objects,runtime,$(RUNTIME))
	@rm -f $@ && $(AR) rcs $@ $^

-include $(shell find build -path build/corpus -prune -o -name '*.d' -path '*/plugin/*' -print -o -name '*.d' -path '*/testsuite/*' -print 2>/dev/null)

clean:
	rm -rf aliasfi aliasfi.so libaliasfi-trace.a $(filter-out build/corpus,$(wildcard build/*))
