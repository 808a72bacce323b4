// Which object an address lies in. The caller holds the recorder's lock.
#pragma once

#include <cstddef>

#include "runtime/trace_format.h"

namespace aliasfi::trace {

struct Region {
  uintptr_t start;
  size_t size;
  Kind kind;  // kInObject or kInHeap.
  Ref target;
  uint64_t birth;    // A block's number among all allocations.
  uint32_t renames;  // How many calls have handed the block up.
  bool is_small_block;
  bool was_resized;

  bool holds(uintptr_t address) const { return address - start < size; }
};

// Globals, functions and heap blocks. A new region replaces those that it overlaps.
void add_region(const Region& region);
void remove_region(uintptr_t address);
Region* find_region(uintptr_t address);

// The executable or library around this address is traced code.
void add_image(uintptr_t address);
bool is_read_only(uintptr_t address);  // In one of those.

struct Frame {
  Ref site;             // The call that is running.
  Ref jump;             // The computed goto that is under way.
  uint64_t call_birth;  // The last allocation before that call.
  size_t locals_end;
};

// One thread's traced functions. Exceptions and longjmp skip their ends, so each event names its frame, and
// whatever lies above that frame is gone.
class Stack {
 public:
  static Stack& current();

  uint64_t enter();
  Frame* resume(uint64_t depth);  // Null for a frame that was not recorded.
  void leave(uint64_t depth);
  Frame* top() { return depth_ == 0 ? nullptr : &frames_[depth_ - 1]; }
  void add_local(const Region& local);

  // In this stack, then among the regions, then in the other threads' stacks.
  const Region* locate(uintptr_t address);

 private:
  size_t local_count() const { return depth_ == 0 ? 0 : frames_[depth_ - 1].locals_end; }
  const Region* find_local(uintptr_t address) const;

  Frame* frames_;
  size_t depth_;
  size_t frame_capacity_;
  Region* locals_;
  size_t local_capacity_;
  uintptr_t lowest_;
  uintptr_t highest_;
  Stack* next_;
};

}  // namespace aliasfi::trace
