#include "runtime/regions.h"

#include <link.h>
#include <pthread.h>
#include <search.h>

#include <sys/mman.h>
#include <cstdlib>

#include "runtime/records.h"

namespace aliasfi::trace {
namespace {

constexpr size_t kCachedRegions = 4096;

void* regions;
Region* last_found;
Region* recently_found[kCachedRegions];
// Pointers to locals and literals are looked up as often, and the tree has neither.
struct Absent {
  uintptr_t address;
  uint64_t insertions;  // Into the tree, until then.
};
Absent recently_absent[kCachedRegions];
uint64_t insertions;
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

__attribute__((noinline)) Region* find_in_tree(uintptr_t address) {
  const size_t place = (address * 0x9e3779b97f4a7c15 >> 40) % kCachedRegions;
  Region*& cached = recently_found[place];
  if (cached && cached->holds(address)) return cached;
  Absent& absent = recently_absent[place];
  if (absent.address == address && absent.insertions == insertions) return nullptr;
  Region* found = find_overlapping({.start = address, .size = 1});
  if (found)
    cached = found;
  else
    absent = {address, insertions};
  return found;
}

// A removed region is never freed, only reused, so the cache may go on pointing at it.
Region* spare_regions;

// A program may have millions of small blocks, which would make the tree slow. So a table has an entry for
// each 16 bytes of memory, as two blocks never share those. Its parts are mapped when they are first used. An
// entry stays when its block goes: it counts only while its region holds the address.
constexpr size_t kLargestSmallBlock = 1 << 16;
constexpr int kEntryBits = 4;
constexpr int kPartBits = 26;
constexpr size_t kEntriesInPart = size_t{1} << (kPartBits - kEntryBits);
constexpr size_t kParts = size_t{1} << (sizeof(void*) == 4 ? 32 - kPartBits : 48 - kPartBits);
Region*** small_blocks;

template <class T>
T* mapped(size_t count) {
  void* memory = mmap(nullptr, count * sizeof(void*), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) out_of_memory();
  return static_cast<T*>(memory);
}

void add_small_block(Region* block) {
  if (!small_blocks) small_blocks = mapped<Region**>(kParts);
  for (uintptr_t entry = block->start >> kEntryBits; entry <= (block->start + block->size - 1) >> kEntryBits;
       ++entry) {
    Region**& part = small_blocks[entry / kEntriesInPart % kParts];
    if (!part) part = mapped<Region*>(kEntriesInPart);
    part[entry % kEntriesInPart] = block;
  }
}

Region* find_small_block(uintptr_t address) {
  const uintptr_t entry = address >> kEntryBits;
  Region** part = small_blocks ? small_blocks[entry / kEntriesInPart % kParts] : nullptr;
  Region* block = part ? part[entry % kEntriesInPart] : nullptr;
  return block && block->holds(address) ? block : nullptr;
}

void remove(Region* region) {
  if (!region->is_small_block) tdelete(region, &regions, compare);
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
  if (count < capacity) [[likely]]
    return;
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
  const bool is_small_block = region.kind == kInHeap && region.size <= kLargestSmallBlock;
  if (Region* old = find_small_block(region.start)) remove(old);
  while (Region* old = is_small_block ? nullptr : find_overlapping(region)) remove(old);
  Region* fresh = spare_regions ? spare_regions : checked<Region>(std::calloc(1, sizeof(Region)));
  spare_regions = reinterpret_cast<Region*>(fresh->start);  // NOLINT(performance-no-int-to-ptr)
  *fresh = region;
  fresh->is_small_block = is_small_block;
  insertions += !is_small_block;
  if (is_small_block)
    add_small_block(fresh);
  else
    checked<void>(tsearch(fresh, &regions, compare));
}

void remove_region(uintptr_t address) {
  if (Region* region = find_region(address); region && region->kind == kInHeap) remove(region);
}

Region* find_region(uintptr_t address) {
  if (last_found && last_found->holds(address)) return last_found;
  if (Region* block = find_small_block(address)) return last_found = block;
  return find_in_tree(address);
}

Stack& Stack::current() {
  static thread_local __attribute__((tls_model("initial-exec"))) Stack* own;
  if (own) [[likely]]
    return *own;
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
