#include "runtime/records.h"

#include <endian.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace aliasfi::trace {
namespace {

Record* table;
size_t capacity;
size_t count;
char path[2 * PATH_MAX];

// A loaded value is found by its site and its slot, which `target` holds.
Record& slot_for(const Record& wanted) {
  const uint64_t base = wanted.kind == kLoaded ? 0 : wanted.base;
  const uint64_t hash = fold(0, {wanted.kind, wanted.size, wanted.site, wanted.target, base, 0});
  for (size_t at = hash >> 24;; ++at) {
    Record& slot = table[at & (capacity - 1)];
    if (slot.kind == 0 ||
        (slot.site == wanted.site && slot.target == wanted.target && slot.kind == wanted.kind &&
         slot.size == wanted.size && (slot.base == wanted.base || slot.kind == kLoaded)))
      return slot;
  }
}

Record& find_or_add(const Record& record) {
  if (count * 2 >= capacity) {
    Record* old = table;
    const size_t old_capacity = capacity;
    capacity = capacity == 0 ? 1024 : capacity * 2;
    table = static_cast<Record*>(std::calloc(capacity, sizeof(Record)));
    if (!table) out_of_memory();
    for (size_t i = 0; i < old_capacity; ++i)
      if (old[i].kind != 0) slot_for(old[i]) = old[i];
    std::free(old);
  }
  Record& slot = slot_for(record);
  if (slot.kind == 0) {
    slot = record;
    ++count;
  }
  return slot;
}

bool write_all(int file, const void* data, size_t size) {
  for (const char* rest = static_cast<const char*>(data); size != 0;) {
    const ssize_t written = write(file, rest, size);
    if (written < 0 && errno != EINTR) return false;
    rest += written < 0 ? 0 : written;
    size -= written < 0 ? 0 : written;
  }
  return true;
}

}  // namespace

void add(const Record& record) { find_or_add(record).offsets |= record.offsets; }

void add_loaded(Ref site, uint64_t value) {
  if (find_or_add({kLoaded, 0, site, 0, value, 0}).base != value)
    find_or_add({kLoaded, 0, site, 1, value, 0});
}

// The program may change its folder or its environment later.
void choose_file() {
  const char* name = std::getenv("ALIASFI_TRACE");
  if (!name || *name == '\0') name = "aliasfi.trace";
  char folder[PATH_MAX];
  if (*name == '/' || !getcwd(folder, sizeof folder))
    std::snprintf(path, sizeof path, "%s", name);
  else
    std::snprintf(path, sizeof path, "%s/%s", folder, name);
}

void write_file() {
  Header header{{}, htole32(kVersion), htole32(sizeof(Record)), htole64(count), 0};
  std::memcpy(header.magic, kMagic, sizeof header.magic);
  size_t packed = 0;
  for (size_t i = 0; i < capacity; ++i) {
    const Record record = table[i];
    if (record.kind == 0) continue;
    header.checksum = fold(header.checksum, record);
    table[packed++] = {htole32(record.kind),   htole32(record.size), htole64(record.site),
                       htole64(record.target), htole64(record.base), htole64(record.offsets)};
  }
  header.checksum = htole64(header.checksum);
  // Other processes append to the same file, and a failed write is taken back.
  const int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  const off_t start = file >= 0 && flock(file, LOCK_EX) == 0 ? lseek(file, 0, SEEK_END) : -1;
  if (file < 0 || !write_all(file, &header, sizeof header) ||
      !write_all(file, table, packed * sizeof(Record))) {
    dprintf(STDERR_FILENO, "aliasfi: cannot write the trace %s: %s\n", path, std::strerror(errno));
    if (start >= 0 && ftruncate(file, start) != 0)
      dprintf(STDERR_FILENO, "aliasfi: %s is damaged; delete it\n", path);
  }
  if (file >= 0) close(file);
  std::free(table);
  table = nullptr;
  capacity = count = 0;
}

void out_of_memory() {
  dprintf(STDERR_FILENO, "aliasfi: out of memory while tracing\n");
  std::abort();
}

}  // namespace aliasfi::trace
