#include "rewrite/models/model.h"

#include "base/support/text.h"
#include "rewrite/models/parser.h"

namespace aliasfi {
namespace {

// The Makefile turns the .models files into these strings.
constexpr char kLibraryModels[] =
#include "library.models.inc"
    ;
constexpr char kStreamModels[] =
#include "streams.models.inc"
    ;
constexpr char kBufferModels[] =
#include "stream-buffers.models.inc"
    ;
constexpr char kGlibcModels[] =
#include "glibc.models.inc"
    ;
constexpr char kZlibModels[] =
#include "zlib.models.inc"
    ;
constexpr char kCxxModels[] =
#include "cxx.models.inc"
    ;
constexpr char kTerminfoModels[] =
#include "terminfo.models.inc"
    ;
constexpr char kLibeventModels[] =
#include "libevent.models.inc"
    ;
constexpr char kGlibModels[] =
#include "glib.models.inc"
    ;
constexpr char kClosedModels[] =
#include "closed.models.inc"
    ;
constexpr char kLibraryClaims[] =
#include "library-stacks.models.inc"
    ;
constexpr char kLibraryGroups[] =
#include "library-groups.models.inc"
    ;
constexpr char kPicolibcClaims[] =
#include "picolibc.models.inc"
    ;
constexpr char kFreeRtosModels[] =
#include "freertos.models.inc"
    ;
constexpr char kCmsisModels[] =
#include "cmsis-rtos2.models.inc"
    ;
constexpr char kRiotModels[] =
#include "riot.models.inc"
    ;
constexpr char kThreadXModels[] =
#include "threadx.models.inc"
    ;
constexpr char kZephyrModels[] =
#include "zephyr.models.inc"
    ;

// Its functions have the names of glibc's, so its claims hold only where the user chooses them.
constexpr std::string_view kPicolibc = "picolibc";

struct Kernel {
  std::string_view name;
  std::string_view models;
  std::string_view sign;  // A function that shows that it is linked.
};
constexpr Kernel kKernels[] = {{"freertos", kFreeRtosModels, "vTaskStartScheduler"},
                               {"cmsis-rtos2", kCmsisModels, "osThreadNew"},
                               {"riot", kRiotModels, "thread_stack_init"},
                               {"threadx", kThreadXModels, "_tx_thread_create"},
                               {"zephyr", kZephyrModels, "z_setup_new_thread"}};

struct SharedLibrary {
  std::string_view name;
  std::string_view models;
  std::string_view sonames;  // How they start. The models have the layouts of these versions.

  bool has(std::string_view soname) const {
    return any_of(split(sonames, ' '), [&](const std::string& start) { return soname.starts_with(start); });
  }
};
constexpr SharedLibrary kSharedLibraries[] = {
    {"libevent", kLibeventModels, "libevent-2.1. libevent_core-2.1."},
    {"glib", kGlibModels, "libglib-2.0."},
    {"terminfo", kTerminfoModels, "libtinfo. libncurses. libncursesw."}};

size_t last_argument(const std::vector<Term>& terms) {
  size_t last = 0;
  for (const Term& term : terms)
    last = std::max<size_t>(last, term.word == Word::Argument ? term.number : last_argument(term.operands));
  return last;
}

}  // namespace

const ModelTable& ModelTable::built_in() {
  static const ModelTable table = [] {
    ModelTable models;
    models.add(kLibraryModels, "library.models", Author::BuiltIn);
    models.add_streams(kStreamModels, "streams.models");
    models.add(kLibraryClaims, "library-stacks.models", Author::BuiltIn);
    return models;
  }();
  return table;
}

const ModelTable& ModelTable::all_built_in() {
  static const ModelTable table = [] {
    ModelTable models = built_in();
    models.add_library("glibc", kGlibcModels);
    models.add(kZlibModels, "zlib.models", Author::BuiltIn);
    models.add(kCxxModels, "cxx.models", Author::BuiltIn);
    models.add_streams(kBufferModels, "stream-buffers.models");
    return models;
  }();
  return table;
}

const ModelTable& ModelTable::groups() {
  static const ModelTable table = [] {
    ModelTable models;
    models.add(kLibraryGroups, "library-groups.models", Author::BuiltIn);
    for (const Kernel& kernel : kKernels) models.add_named(kernel.name);
    return models;
  }();
  return table;
}

void ModelTable::add_streams(std::string_view text, const std::string& file) {
  const size_t first = models_.size();
  add(text, file, Author::BuiltIn);
  for (Model& model : std::span(models_).subspan(first)) model.is_of_streams = true;
}

void ModelTable::add_library(std::string_view name, std::string_view text) {
  if (any_of(models_, [&](const Model& model) { return model.library == name; })) return;
  const size_t first = models_.size();
  add(text, fmt::format("{}.models", name), Author::BuiltIn);
  for (Model& model : std::span(models_).subspan(first)) model.library = name;
}

bool ModelTable::describes(std::string_view soname) {
  return any_of(kSharedLibraries, [&](const SharedLibrary& library) { return library.has(soname); });
}

void ModelTable::add_needed(std::string_view soname) {
  for (const SharedLibrary& library : kSharedLibraries)
    if (library.has(soname)) add_library(library.name, library.models);
}

bool is_in_namespace_std(std::string_view symbol) {
  return symbol.starts_with("_ZSt") || symbol.starts_with("_ZNSt") || symbol.starts_with("_ZNKSt");
}

void ModelTable::add(std::string_view text, const std::string& file, Author author) {
  for (ModelEntry& entry : parse_models(text, file)) {
    const std::string place = fmt::format("{}:{}", file, entry.line);
    for (const std::string& name : entry.names)
      for (const Claim& claim : entry.claims) {
        Claim& added = claims_.emplace_back(claim);
        std::tie(added.function, added.place, added.author) = std::tie(name, place, author);
      }
    if (entry.effects.empty()) continue;
    for (const std::string& name : entry.names) {
      if (name.ends_with('*'))
        by_prefix_.emplace(by_prefix_.begin(), name.substr(0, name.size() - 1), models_.size());
      else if (const auto [known, is_new] = by_name_.try_emplace(name, models_.size());
               !is_new && (author != Author::BuiltIn || !models_[known->second].is_chosen()))
        by_name_[name] = models_.size();
    }
    const bool for_one = entry.names.size() == 1 && !entry.names.front().ends_with('*');
    const size_t arguments = for_one ? last_argument(entry.effects) : 0;
    models_.push_back({std::move(entry.names), std::move(entry.effects), author, place, arguments});
  }
}

bool ModelTable::add_named(std::string_view name) {
  if (name == kPicolibc) {
    add(kPicolibcClaims, "picolibc.models", Author::BuiltIn);
    return true;
  }
  for (const SharedLibrary& library : kSharedLibraries) {
    if (library.name != name) continue;
    add_library(name, library.models);
    return true;
  }
  for (const auto& [known, text, sign] : kKernels) {
    if (known != name) continue;
    // Most of its users have it over that kernel, whose tasks run its timers.
    if (name == "cmsis-rtos2") add_named("freertos");
    add(text, fmt::format("{}.models", name), Author::Named);
    return true;
  }
  return false;
}

std::vector<std::string> ModelTable::names() {
  std::vector<std::string> all;
  for (const Kernel& kernel : kKernels) all.emplace_back(kernel.name);
  for (const SharedLibrary& library : kSharedLibraries) all.emplace_back(library.name);
  all.emplace_back(kPicolibc);
  return all;
}

std::string_view ModelTable::missing_kernel(std::string_view symbol) const {
  const auto* kernel = std::ranges::find(kKernels, symbol, &Kernel::sign);
  return kernel == std::end(kKernels) || find(symbol) ? "" : kernel->name;
}

void ModelTable::add_closed_world() { add(kClosedModels, "closed.models", Author::BuiltIn); }

const Model* ModelTable::find(std::string_view symbol) const {
  if (width_suffix(symbol) != 0) symbol = symbol.substr(0, symbol.rfind('_'));
  for (std::string_view prefix : {"__builtin_", "__real_", "__isoc99_", "__isoc23_"})
    if (symbol.starts_with(prefix)) symbol.remove_prefix(prefix.size());
  const auto named = by_name_.find(std::string(symbol));
  const Model* exact = named == by_name_.end() ? nullptr : &models_[named->second];
  for (const auto& [prefix, index] : by_prefix_)
    if (symbol.starts_with(prefix) && (!exact || models_[index].author > exact->author))
      return &models_[index];
  return exact;
}

int64_t width_suffix(std::string_view symbol) {
  if (!symbol.starts_with("__atomic_") && !symbol.starts_with("__sync_")) return 0;
  const uint64_t width = parse_count(symbol.substr(symbol.rfind('_') + 1)).value_or(0);
  return width <= 16 ? static_cast<int64_t>(width) : 0;
}

}  // namespace aliasfi
