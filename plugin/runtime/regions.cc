#include "runtime/regions.h"

#include <link.h>
#include <pthread.h>
#include <search.h>

#include <cstdlib>

#include "runtime/records.h"

namespace aliasfi::trace {
namespace {

constexpr size_t kCachedRegions = 1024;

void* regions;
Region* recently_found[kCachedRegions];
Stack* stacks;
pthread_key_t at_thread_end;

struct Segment {
  Region bytes;
  bool is_read_only;
};
Segment* segments;
size_t segment_count;
size_t segment_capacity;

int compare(const void* left, const void* right) {
  const auto& a = *static_cast<const Region*>(left);
  const auto& b = *static_cast<const Region*>(right);
  return a.start + a.size <= b.start ? -1 : b.start + b.size <= a.start;
}

Region* find_overlapping(const Region& region) {
  void* node = tfind(&region, &regions, compare);
  return node ? *static_cast<Region**>(node) : nullptr;
}

// A removed region is never freed, only reused, so the cache may go on pointing at it.
Region* spare_regions;

void remove(Region* region) {
  tdelete(region, &regions, compare);
  *region = {.start = reinterpret_cast<uintptr_t>(spare_regions)};
  spare_regions = region;
}

template <class T>
T* checked(void* memory) {
  if (!memory) out_of_memory();
  return static_cast<T*>(memory);
}

template <class T>
void make_room(T*& elements, size_t& capacity, size_t count) {
  if (count < capacity) return;
  capacity = 2 * capacity + 64;
  elements = checked<T>(std::realloc(elements, capacity * sizeof(T)));
}

const Segment* find_segment(uintptr_t address) {
  for (size_t i = 0; i < segment_count; ++i)
    if (segments[i].bytes.holds(address)) return &segments[i];
  return nullptr;
}

int add_segments_if_around(dl_phdr_info* image, size_t, void* address) {
  const size_t known = segment_count;
  for (int i = 0; i < image->dlpi_phnum; ++i) {
    const auto& header = image->dlpi_phdr[i];
    if (header.p_type != PT_LOAD) continue;
    make_room(segments, segment_capacity, segment_count);
    segments[segment_count++] = {{image->dlpi_addr + header.p_vaddr, header.p_memsz},
                                 (header.p_flags & PF_W) == 0};
  }
  if (find_segment(*static_cast<uintptr_t*>(address))) return 1;
  segment_count = known;
  return 0;
}

}  // namespace

void add_image(uintptr_t address) {
  if (!find_segment(address)) dl_iterate_phdr(add_segments_if_around, &address);
}

bool is_read_only(uintptr_t address) {
  const Segment* segment = find_segment(address);
  return segment && segment->is_read_only;
}

void add_region(const Region& region) {
  if (region.size == 0) return;
  while (Region* old = find_overlapping(region)) remove(old);
  Region* fresh = spare_regions ? spare_regions : checked<Region>(std::calloc(1, sizeof(Region)));
  spare_regions = reinterpret_cast<Region*>(fresh->start);  // NOLINT(performance-no-int-to-ptr)
  *fresh = region;
  checked<void>(tsearch(fresh, &regions, compare));
}

void remove_region(uintptr_t address) {
  if (Region* region = find_region(address); region && region->kind == kInHeap) remove(region);
}

Region* find_region(uintptr_t address) {
  Region*& cached = recently_found[(address >> 4 ^ address >> 14) % kCachedRegions];
  if (!cached || !cached->holds(address)) cached = find_overlapping({.start = address, .size = 1});
  return cached;
}

Stack& Stack::current() {
  static thread_local __attribute__((tls_model("initial-exec"))) Stack* own;
  if (own) return *own;
  if (!stacks)
    pthread_key_create(&at_thread_end, [](void* ended) { static_cast<Stack*>(ended)->depth_ = 0; });
  own = checked<Stack>(std::calloc(1, sizeof(Stack)));
  own->lowest_ = UINTPTR_MAX;
  own->next_ = stacks;
  pthread_setspecific(at_thread_end, own);
  return *(stacks = own);
}

uint64_t Stack::enter() {
  make_room(frames_, frame_capacity_, depth_);
  frames_[depth_] = {0, 0, 0, local_count()};
  return ++depth_;
}

Frame* Stack::resume(uint64_t depth) {
  // After swapcontext, a function that is not on this stack runs. Its calls are not the top frame's.
  if (depth > depth_ && top()) top()->site = 0;
  if (depth == 0 || depth > depth_) return nullptr;
  depth_ = depth;
  return top();
}

void Stack::leave(uint64_t depth) {
  if (resume(depth)) --depth_;
}

void Stack::add_local(const Region& local) {
  size_t& count = top()->locals_end;
  // A variable-length array in a loop comes back in the same place.
  const size_t first = depth_ < 2 ? 0 : frames_[depth_ - 2].locals_end;
  while (count > first && locals_[count - 1].kind == kInHeap &&
         (local.holds(locals_[count - 1].start) || locals_[count - 1].holds(local.start)))
    --count;
  make_room(locals_, local_capacity_, count);
  locals_[count++] = local;
  if (local.start < lowest_) lowest_ = local.start;
  if (local.start + local.size > highest_) highest_ = local.start + local.size;
}

const Region* Stack::find_local(uintptr_t address) const {
  if (address < lowest_ || address >= highest_) return nullptr;
  for (size_t i = local_count(); i-- > 0;)
    if (locals_[i].holds(address)) return &locals_[i];
  return nullptr;
}

const Region* Stack::locate(uintptr_t address) {
  const Region* found = find_local(address);
  if (!found) found = find_region(address);
  for (const Stack* other = stacks; other && !found; other = other->next_)
    if (other != this) found = other->find_local(address);
  return found;
}

}  // namespace aliasfi::trace
