// What a traced program calls, and the allocator's entry points, which tell where the heap's blocks are.
#include <malloc.h>
#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <utility>

#include "runtime/journal.h"
#include "runtime/records.h"
#include "runtime/regions.h"

// NOLINTBEGIN(bugprone-reserved-identifier): these names are glibc's and the instrumentation's.
extern "C" {
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* block);
__attribute__((weak)) extern char __libc_single_threaded;  // From glibc 2.32 on.
}

namespace aliasfi::trace {
namespace {

// Deeper than wrappers nest. It bounds the names of a block that a recursive function hands up.
constexpr uint32_t kMostRenames = 32;
// Freed blocks are kept from reuse up to this many bytes. After that a dangling pointer may seem to point
// into a new block, so loaded pointers to blocks are no longer recorded.
constexpr size_t kQuarantineBytes = size_t{256} << 20;

size_t quarantined;
std::atomic_flag locked;
thread_local __attribute__((tls_model("initial-exec"))) bool inside;
uint64_t allocations;

// The fences keep a signal handler from seeing the work before it sees `inside`.
void lock() {
  inside = true;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  // No thread starts while its only possible parent is in here.
  if (&__libc_single_threaded && __libc_single_threaded) return;
  while (locked.test_and_set(std::memory_order_acquire)) sched_yield();
}

void unlock() {
  locked.clear(std::memory_order_release);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  inside = false;
}

// False if this thread is in the recorder already: in its own allocations, or in a signal handler.
class Entry {
 public:
  Entry() : entered_(!inside) {
    if (entered_) lock();
  }
  ~Entry() {
    if (entered_) unlock();
  }
  Entry(const Entry&) = delete;
  Entry& operator=(const Entry&) = delete;

  explicit operator bool() const { return entered_; }
  Frame* frame(uint64_t depth) const { return entered_ ? Stack::current().resume(depth) : nullptr; }

 private:
  bool entered_;
};

uintptr_t number(const void* address) { return reinterpret_cast<uintptr_t>(address); }

Ref name_after(Ref earlier, Ref site) { return fold(0, {kBlock, 0, site, earlier, 0, 0}) | 1; }

Ref renamed(Ref earlier, Ref site) {
  if (site == 0) return earlier;
  const Ref name = name_after(earlier, site);
  add({kBlock, 0, site, earlier, name, 0});
  return name;
}

Region new_block(const void* start, size_t size) {
  const Frame* frame = Stack::current().top();
  return {number(start), size, kInHeap, renamed(0, frame ? frame->site : 0), ++allocations, 0};
}

// A block that has grown may hold a larger record than its first name has room for, so it also gets the name
// of the call. Once is enough, as the analysis gives the blocks of realloc no size.
Region after_realloc(Region block) {
  if (block.was_resized) return block;
  const Frame* frame = Stack::current().top();
  block.was_resized = true;
  block.target = renamed(block.target, frame ? frame->site : 0);
  block.birth = ++allocations;
  block.renames = 0;
  return block;
}

// A program may ask how large its block really is, and use all of it.
void* allocated(void* block) {
  if (const Entry entry; entry && block) add_region(new_block(block, malloc_usable_size(block)));
  return block;
}

bool reuses_blocks() { return quarantined > kQuarantineBytes; }

void release(void* block) {
  remove_region(number(block));
  if (!reuses_blocks()) quarantined += malloc_usable_size(block);
  if (reuses_blocks()) __libc_free(block);
}

void* resized(void* block, size_t size) {
  if (!block || reuses_blocks()) return __libc_realloc(block, size);
  const size_t old_size = malloc_usable_size(block);
  if (size != 0 && size <= old_size) return block;
  void* moved = size == 0 ? nullptr : __libc_malloc(size);
  if (moved) std::memcpy(moved, block, old_size);
  quarantined += old_size;
  return moved;
}

__attribute__((constructor(101))) void start() {
  if (const Entry entry; entry) open_journal();
  // Another thread may hold the lock at a fork, and it does not exist in the child. A signal handler that
  // forks may have interrupted the recorder, and then has the lock already.
  static thread_local __attribute__((tls_model("initial-exec"))) bool has_locked;
  const auto after = [] {
    if (std::exchange(has_locked, false)) unlock();
  };
  pthread_atfork(
      [] {
        has_locked = !inside;
        if (has_locked) lock();
      },
      after, after);
}

}  // namespace

extern "C" {

uint64_t __aliasfi_global(Ref object, void* start, uint64_t size) {
  const Entry entry;
  const Region* known = entry ? find_region(number(start)) : nullptr;
  if (!entry || (known && known->target == object)) return 0;
  add_region({number(start), size, kInObject, object, 0, 0});
  add_image(number(start));
  return 0;
}

// This marks the events that come at nearly every statement. All that they usually need is inlined into them.
#define ALIASFI_FREQUENT __attribute__((flatten))

ALIASFI_FREQUENT uint64_t __aliasfi_enter(Ref function) {
  const Entry entry;
  if (!entry) return 0;
  Stack& stack = Stack::current();
  if (stack.top() && stack.top()->site != 0) add({kEntered, 0, stack.top()->site, function, 0, 0});
  return stack.enter();
}

ALIASFI_FREQUENT uint64_t __aliasfi_leave(uint64_t depth) {
  if (const Entry entry; entry) Stack::current().leave(depth);
  return 0;
}

ALIASFI_FREQUENT uint64_t __aliasfi_local(uint64_t depth, Ref object, void* start, uint64_t size) {
  if (const Entry entry; entry.frame(depth))
    Stack::current().add_local({number(start), size, kInObject, object, 0, 0});
  return 0;
}

uint64_t __aliasfi_alloca(uint64_t depth, void* start, uint64_t size) {
  if (const Entry entry; entry.frame(depth)) Stack::current().add_local(new_block(start, size));
  return 0;
}

ALIASFI_FREQUENT uint64_t __aliasfi_access(uint64_t depth, Ref site, void* address, uint64_t size) {
  const Entry entry;
  if (!entry.frame(depth)) return 0;
  const Region* region = Stack::current().locate(number(address));
  const uint64_t offset = region ? number(address) - region->start : 0;
  const Kind kind = region ? region->kind : is_read_only(number(address)) ? kInReadOnly : kElsewhere;
  add({kind, static_cast<uint32_t>(size), site, region ? region->target : 0, offset & ~uint64_t{63},
       uint64_t{1} << (offset & 63)});
  return 0;
}

ALIASFI_FREQUENT uint64_t __aliasfi_loaded(Ref site, uint64_t value) {
  if (const Entry entry; entry) add_loaded(site, value);
  return 0;
}

// Locals are left out: a pointer to one that has ended may seem to point to another.
ALIASFI_FREQUENT uint64_t __aliasfi_loaded_pointer(Ref site, void* pointer) {
  const Entry entry;
  const Region* region = entry && pointer ? find_region(number(pointer)) : nullptr;
  if (!region) return 0;
  const Region* before = region->kind == kInObject && region->start == number(pointer)
                             ? find_region(number(pointer) - 1)
                             : nullptr;
  if (region->kind == kInObject)
    add({kLoadedObject, 0, site, region->target, before && before->kind == kInObject ? before->target : 0,
         0});
  else if (!reuses_blocks())
    add({kLoadedBlock, 0, site, region->target, 0, 0});
  return 0;
}

ALIASFI_FREQUENT uint64_t __aliasfi_calling(uint64_t depth, Ref site) {
  const Entry entry;
  if (Frame* frame = entry.frame(depth)) *frame = {site, 0, allocations, frame->locals_end};
  return 0;
}

// A block that was allocated during a call, and that the call returns, may go by that call's name.
ALIASFI_FREQUENT uint64_t __aliasfi_returned(uint64_t depth, void* result) {
  const Entry entry;
  const Frame* frame = entry.frame(depth);
  Region* block = frame ? find_region(number(result)) : nullptr;
  if (!block || block->birth <= frame->call_birth) return 0;
  if (block->renames == 0 && block->target == name_after(0, frame->site)) {
    // A library may keep a header in front of the block that it hands out.
    block->size -= number(result) - block->start;
    block->start = number(result);
  }
  // That call so names its block twice, which tells it from those that a library allocates for itself.
  if (++block->renames <= kMostRenames) block->target = renamed(block->target, frame->site);
  return 0;
}

uint64_t __aliasfi_jumping(uint64_t depth, Ref site) {
  const Entry entry;
  if (Frame* frame = entry.frame(depth)) frame->jump = site;
  return 0;
}

uint64_t __aliasfi_arrived(uint64_t depth, Ref label) {
  const Entry entry;
  Frame* frame = entry.frame(depth);
  if (frame && frame->jump != 0 && label != 0) add({kInObject, 1, frame->jump, label, 0, 1});
  if (frame) frame->jump = 0;
  return 0;
}

// Weak, so that a program's own allocator wins. Its blocks then lie in whatever memory it carves up.
#define ALIASFI_ALLOCATOR __attribute__((weak, visibility("default")))

ALIASFI_ALLOCATOR void* malloc(size_t size) { return allocated(__libc_malloc(size)); }
ALIASFI_ALLOCATOR void* calloc(size_t count, size_t size) { return allocated(__libc_calloc(count, size)); }
ALIASFI_ALLOCATOR void* memalign(size_t alignment, size_t size) {
  return allocated(__libc_memalign(alignment, size));
}
ALIASFI_ALLOCATOR void* aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }

ALIASFI_ALLOCATOR int posix_memalign(void** block, size_t alignment, size_t size) {
  if (alignment % sizeof(void*) != 0 || (alignment & (alignment - 1)) != 0) return EINVAL;
  void* fresh = memalign(alignment, size);
  if (fresh) *block = fresh;
  return fresh ? 0 : ENOMEM;
}

ALIASFI_ALLOCATOR void free(void* block) {
  if (const Entry entry; entry && block)
    release(block);
  else
    __libc_free(block);
}

// A resized block keeps its name, as it does in the analysis.
ALIASFI_ALLOCATOR void* realloc(void* block, size_t size) {
  const Entry entry;
  void* moved = entry ? resized(block, size) : __libc_realloc(block, size);
  if (!entry || (!moved && size != 0)) return moved;
  const Region* old = block ? find_region(number(block)) : nullptr;
  Region region = old && old->kind == kInHeap ? after_realloc(*old) : new_block(moved, size);
  if (block) remove_region(number(block));
  region.start = number(moved);
  region.size = moved ? malloc_usable_size(moved) : 0;
  add_region(region);
  return moved;
}

}  // extern "C"
}  // namespace aliasfi::trace
// NOLINTEND(bugprone-reserved-identifier)
