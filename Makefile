# aliasfi: `make` builds, `make demo` shows it at work, `make check` tests it. See README.md.

TARGET_GCC ?= gcc
PREFIX ?= /usr/local
DESTDIR ?=
CXXFLAGS ?= -O2
# The scripts use Debian's Python packages, which another python3 on the PATH may not see.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

VERSION := $(shell sed -n 's/.*kVersion\[\] = "\(.*\)";/\1/p' plugin/base/support/version.h)
PLUGIN_DIR := $(shell $(TARGET_GCC) -print-file-name=plugin 2>/dev/null)
TARGET := $(shell $(TARGET_GCC) -dumpmachine 2>/dev/null)-$(shell $(TARGET_GCC) -dumpfullversion 2>/dev/null)
ifeq ($(PLUGIN_DIR),)
$(error TARGET_GCC=$(TARGET_GCC) does not run; name an installed GCC)
endif

MAKEFLAGS += --no-builtin-rules --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell nproc))
.DELETE_ON_ERROR:

WARNINGS := -Wall -Wextra -Wno-missing-field-initializers
COMMON := -std=c++20 -iquote . -Iplugin -Ibuild/generated
LIBRARIES := -ltomlplusplus -lcapstone -lelf -lzstd -liberty
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS

# A *part* is what the compiler takes in one run: all the sources of a folder, or one source alone. Most of a
# run goes into the templates that every source uses, so a folder costs little more than one of its files.
# The papers' solvers are parts of their own, so that a change to one is quick to try.
folders = $(patsubst %/,%,$(sort $(dir $(wildcard $(patsubst %,plugin/%/*.cc,$1)))))
CORE := $(call folders,base/* program/* rewrite/* solve solve/memory solve/engine driver output/report \
                       ask/naming ask/clients ask/query ask/verify) \
        $(basename $(wildcard plugin/solve/papers/*.cc))
# What only the command has.
TOOLS := $(filter-out $(CORE),$(call folders,binary/* ask/* output/*))
COMMAND := plugin/cli $(TOOLS)
UNIT := testsuite/unit testsuite/reference
# An analysis spends nearly all its time in the hot parts, and next to none in the cold ones. So only the hot
# ones are worth the time that full optimisation takes.
HOT := $(filter plugin/base/sets plugin/program/% plugin/rewrite/typing plugin/solve/%,$(CORE))
COLD := $(patsubst %,plugin/%,cli driver solve ask/diagnosis ask/stack ask/verify output/browser output/diagnosis \
                              output/stack output/rules) testsuite/unit
level = $(if $(filter -O2 -O3,$(CXXFLAGS)),$(if $(filter $1,$(COLD)),-Og,$(if $(filter $1,$(HOT)),,-O1)))
sources_of = $(sort $(wildcard $1/*.cc $1.cc))
objects = $(patsubst %,build/$1/%.o,$2)
PLUGIN := build/$(TARGET)/aliasfi.so

.PHONY: all plugin other-plugins packages demo check check-sanitized check-compilers fuzz mutants lint format \
        corpus soundness stacks bench install uninstall deb clean distclean FORCE
all: aliasfi.so aliasfi libaliasfi-trace.a

# Only the plugin for TARGET_GCC, under build/.
plugin: $(PLUGIN)

packages:
	@$(PYTHON) scripts/packages.py build --gcc '$(TARGET_GCC)'

packages-%: FORCE
	@$(PYTHON) scripts/packages.py $*

# Building.

MODELS := $(patsubst plugin/rewrite/models/%,build/generated/%.inc,$(wildcard plugin/rewrite/models/*.models))
build/generated/%.models.inc: plugin/rewrite/models/%.models
	@mkdir -p $(@D) && { printf 'R"models('; cat $<; echo ')models"'; } > $@
$(foreach flavour,plain sanitized,build/$(flavour)/plugin/rewrite/models.o): $(MODELS)

PAGE := $(patsubst %,build/generated/page.%.inc,html css js)
# The page has one script, in which each of these files may use what the others export. The last one starts it.
SCRIPT := elements data source functions variables files stacks rules diagnosis summary search navigation
build/generated/page.js.inc: $(SCRIPT:%=plugin/output/browser/script/%.js)
build/generated/page.html.inc build/generated/page.css.inc: build/generated/%.inc: plugin/output/browser/%
$(PAGE):
	@mkdir -p $(@D) && { printf 'R"page('; cat $^; echo ')page"'; } > $@
$(foreach flavour,plain sanitized,build/$(flavour)/plugin/output/browser.o): $(PAGE)

FLAGS_plain = $(CXXFLAGS) -fPIC -fvisibility=hidden -Itestsuite
FLAGS_sanitized = -Og -g1 $(SANITIZE) -Itestsuite
RUN_CXX = $(CXX) $(COMMON) $(WARNINGS) $(CPPFLAGS) -MMD -MP -MT $@ -MF $(basename $@).d
COMPILE = mkdir -p $(@D) && printf '\#include "%s"\n' $(wildcard $(filter %.cc,$^)) > $(@:.o=.part) && \
  $(RUN_CXX) $1 -xc++ -c $(@:.o=.part) -o $@

# A source that has been deleted only makes its part out of date.
plugin/%.cc testsuite/%.cc: ;

.PRECIOUS: build/%/precompiled.h.gch
build/%/precompiled.h.gch: plugin/base/support/precompiled.h | packages
	@echo "  CXX   $< ($*)"
	@mkdir -p $(@D) && echo '#include "$<"' > $(basename $@)
	@$(RUN_CXX) $(FLAGS_$*) -xc++-header -c $(basename $@) -o $@

.SECONDEXPANSION:
build/plain/%.o: $$(call sources_of,$$*) build/plain/precompiled.h.gch
	@echo "  CXX   $*"
	@$(call COMPILE,$(FLAGS_plain) $(call level,$*) -include build/plain/precompiled.h)

build/sanitized/%.o: $$(call sources_of,$$*) build/sanitized/precompiled.h.gch
	@echo "  CXX   $* (sanitized)"
	@$(call COMPILE,$(FLAGS_sanitized) -include build/sanitized/precompiled.h)

# GCC has no run-time type information, so its classes cannot be extended with it.
build/$(TARGET)/pass.o: $(call sources_of,plugin/gcc) | packages
	@echo "  CXX   plugin/gcc ($(TARGET))"
	@$(call COMPILE,$(FLAGS_plain) $(call level,plugin/gcc) -fno-rtti -isystem $(PLUGIN_DIR)/include -include plugin/base/support/precompiled.h)

# A traced C program links no C++ library.
build/runtime/recorder.o: $(call sources_of,plugin/runtime) | packages
	@echo "  CXX   plugin/runtime"
	@$(call COMPILE,-O2 -fPIC -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-builtin-malloc \
	  -fno-semantic-interposition -fvisibility-inlines-hidden)

# The compiler has its own copy of the C++ library, so the plugin hides another and exports two symbols.
LINK_PLUGIN = $(CXX) -shared $(LDFLAGS) -static-libstdc++ -Wl,--version-script=plugin/gcc/exports.map \
  $@.o $(call objects,plain,$(CORE)) -lzstd -liberty -o $@

# A first link finds GCC's symbols and a second makes them weak. Another GCC may lack some, and it must
# still load the plugin to be told which one it was built for.
$(PLUGIN): build/$(TARGET)/pass.o $(call objects,plain,$(CORE)) plugin/gcc/exports.map
	@echo "  LINK  $@"
	@cp $< $@.o && $(LINK_PLUGIN)
	@nm -Du --format=just-symbols $@ | grep -v @ > $@.weak && objcopy --weaken-symbols=$@.weak $@.o && $(LINK_PLUGIN)

# The root holds the plugin for the compiler that was named last.
aliasfi.so: $(PLUGIN) FORCE
	@cmp -s $< $@ || install $< $@

aliasfi: $(call objects,plain,$(COMMAND) $(CORE))
	@echo "  LINK  $@"
	@$(CXX) $(LDFLAGS) $^ $(LIBRARIES) -o $@

libaliasfi-trace.a: build/runtime/recorder.o
	@rm -f $@ && $(AR) rcs $@ $^

build/plain/unit-tests: $(call objects,plain,$(UNIT) $(TOOLS) $(CORE))
	@$(CXX) $(LDFLAGS) $^ -lgtest -lgtest_main $(LIBRARIES) -o $@

build/sanitized/unit-tests: $(call objects,sanitized,$(UNIT) $(TOOLS) $(CORE))
	@$(CXX) $(SANITIZE) $^ -lgtest -lgtest_main $(LIBRARIES) -o $@

build/sanitized/aliasfi: $(call objects,sanitized,$(COMMAND) $(CORE))
	@$(CXX) $(SANITIZE) $^ $(LIBRARIES) -o $@

$(foreach flavour,plain sanitized,$(call objects,$(flavour),$(UNIT))): | packages-check
-include $(wildcard build/runtime/*.d build/$(TARGET)/*.d \
                    $(foreach flavour,plain sanitized,$(patsubst %,build/$(flavour)/%.d,$(CORE) $(COMMAND) $(UNIT))))

# Trying and testing.

demo: all
	@mkdir -p build/demo
	cd examples && $(TARGET_GCC) -fplugin=../aliasfi.so -fplugin-arg-aliasfi-whole-program -c events.c -o ../build/demo/events.o
	@echo && cat build/demo/events.c.*.aliasfi

# The tests also load the plugin into other compilers.
other-plugins: all packages-check
	@for gcc in gcc-11 arm-none-eabi-gcc aarch64-linux-gnu-gcc riscv64-linux-gnu-gcc; do $(MAKE) plugin TARGET_GCC=$$gcc || exit; done

# What the unit tests damage.
build/elf-samples: testsuite/formats/section-3.bin testsuite/aliasfi.cli/programs/foreign.c | packages-check
	@mkdir -p $@ && for gcc in arm-none-eabi-gcc gcc; do \
	  $$gcc -O2 -c testsuite/formats/sample.c -o $@/unit.o && $${gcc%gcc}objcopy --add-section .aliasfi=$< $@/unit.o && \
	  $$gcc -O2 -Dhook=main -Wl,--unresolved-symbols=ignore-all $@/unit.o $(word 2,$^) \
	    $$(test $$gcc = gcc && echo -o $@/program.elf || echo -nostdlib -e main -o $@/firmware.elf) || exit; done && touch $@

check: other-plugins build/elf-samples build/plain/unit-tests
	@$(PYTHON) scripts/check.py

# The unit tests, the fuzzing among them, and the command's tests, under ASan and UBSan.
check-sanitized: other-plugins build/elf-samples build/sanitized/unit-tests build/sanitized/aliasfi
	@$(PYTHON) scripts/check.py --sanitized

# The DejaGnu tests under GCC 13 to 16, or under those that ARGS names. This needs micromamba.
check-compilers: other-plugins
	@$(PYTHON) scripts/compilers.py $(ARGS)

fuzz: build/elf-samples build/sanitized/unit-tests
	ALIASFI_SEED_FACTOR=$(or $(FACTOR),20) $<

mutants: build/elf-samples build/plain/unit-tests
	@$(PYTHON) scripts/mutants.py $(ARGS)

lint: packages packages-lint $(MODELS) $(PAGE)
	@$(PYTHON) scripts/lint.py -- $(COMMON) -Itestsuite -isystem $(PLUGIN_DIR)/include

format: packages-lint
	@$(PYTHON) scripts/lint.py --fix-format

# The long runs. ARGS goes to the script, whose --help says more.

corpus: packages-corpus $(if $(filter linux,$(ARGS)),packages-linux)
	@$(PYTHON) scripts/corpus.py $(ARGS)

soundness: all packages-corpus packages-soundness
	@$(PYTHON) scripts/soundness.py $(ARGS)

stacks: other-plugins packages-corpus
	@$(PYTHON) scripts/stacks.py $(ARGS)

bench: all packages-corpus $(if $(findstring kernel,$(ARGS))$(filter linux,$(ARGS)),packages-linux) \
       $(if $(findstring page,$(ARGS)),packages-check)
	@$(PYTHON) scripts/bench.py $(ARGS)

# Installing. GCC looks for -fplugin=aliasfi in its own folder, and the dynamic loader looks for
# -fplugin=aliasfi.so in the system's. Only an install for the whole system may touch those.

SYSTEM_WIDE := $(filter /usr /usr/local,$(PREFIX))
LOADER_DIR ?= $(if $(filter $(TARGET),$(shell gcc -dumpmachine)-$(shell gcc -dumpfullversion)),/usr/lib)
OWN_PLUGIN := $(PREFIX)/lib/aliasfi/$(TARGET)/aliasfi.so
LINKS := $(if $(SYSTEM_WIDE),$(addsuffix /aliasfi.so,$(abspath $(PLUGIN_DIR)) $(LOADER_DIR)))
# Each is MODE:SOURCE:PLACE, with the place below PREFIX.
FILES := 755:aliasfi:bin/aliasfi 644:libaliasfi-trace.a:lib/libaliasfi-trace.a \
  644:$(PLUGIN):lib/aliasfi/$(TARGET)/aliasfi.so 644:plugin/runtime/aliasfi.h:include/aliasfi.h \
  644:doc/aliasfi.1:share/man/man1/aliasfi.1 \
  644:packaging/aliasfi.bash:share/bash-completion/completions/aliasfi \
  $(foreach page,README.md $(wildcard doc/*.md doc/*.png examples/*.c examples/*.cc examples/*/*),644:$(page):share/doc/aliasfi/$(page))
part = $(word $1,$(subst :, ,$2))

install: all
	@$(foreach f,$(FILES),install -Dm$(call part,1,$f) $(call part,2,$f) '$(DESTDIR)$(PREFIX)/$(call part,3,$f)' &&) true
	@$(foreach link,$(LINKS),mkdir -p '$(DESTDIR)$(dir $(link))' && ln -sf '$(OWN_PLUGIN)' '$(DESTDIR)$(link)' &&) true
	@echo 'Installed. Use $(TARGET_GCC) -fplugin=$(if $(SYSTEM_WIDE),aliasfi,$(OWN_PLUGIN))'

uninstall:
	@rm -f $(foreach f,$(FILES),'$(DESTDIR)$(PREFIX)/$(call part,3,$f)') $(foreach link,$(LINKS),'$(DESTDIR)$(link)')
	@for folder in lib/aliasfi share/doc/aliasfi; do \
	  test ! -d '$(DESTDIR)$(PREFIX)'/$$folder || find '$(DESTDIR)$(PREFIX)'/$$folder -type d -empty -delete; done

deb: all packages-deb
	@rm -rf build/deb && $(MAKE) -j1 install PREFIX=/usr DESTDIR=build/deb/root > /dev/null
	@$(PYTHON) scripts/deb.py build/deb/root $(VERSION) '$(TARGET_GCC)'

# The corpus and the compilers take long to fetch, so only distclean removes them.
clean:
	rm -rf aliasfi aliasfi.so libaliasfi-trace.a $(filter-out build/corpus build/compilers,$(wildcard build/*))

distclean: clean
	rm -rf build
