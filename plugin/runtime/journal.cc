#include "runtime/journal.h"

#include <endian.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>

namespace aliasfi::trace {
namespace {

// Chunks start small for short runs, and grow for long ones.
constexpr uint64_t kFirstChunkRecords = 128;
constexpr uint64_t kMostChunkRecords = 16384;

char path[2 * PATH_MAX];
uint64_t run;
bool has_failed;
// The chunk that is being filled. A forked child shares it, so its first record counts those that are taken.
Record* chunk;
uint64_t chunk_records;

// Other processes append to the same file, and a failed attempt is taken back.
Record* map_chunk(int file, uint64_t records) {
  const off_t start = flock(file, LOCK_EX) == 0 ? lseek(file, 0, SEEK_END) : -1;
  if (start < 0) return nullptr;
  Header header{{}, htole32(kVersion), htole32(sizeof(Record)), htole64(records), htole64(run)};
  std::memcpy(header.magic, kMagic, sizeof header.magic);
  const auto size = static_cast<off_t>(sizeof header + records * sizeof(Record));
  const off_t skipped = start % sysconf(_SC_PAGESIZE);
  void* mapped = MAP_FAILED;
  // With the room reserved, a full disk is an error here and no signal later.
  if (pwrite(file, &header, sizeof header, start) == sizeof header &&
      (errno = posix_fallocate(file, start, size)) == 0)
    mapped = mmap(nullptr, skipped + size, PROT_READ | PROT_WRITE, MAP_SHARED, file, start - skipped);
  if (mapped != MAP_FAILED)
    return reinterpret_cast<Record*>(static_cast<char*>(mapped) + skipped + sizeof header);
  const int cause = errno;
  if (ftruncate(file, start) != 0 && errno != EINVAL)
    dprintf(STDERR_FILENO, "aliasfi: %s is damaged; delete it\n", path);
  errno = cause;
  return nullptr;
}

void add_chunk() {
  const int programs_errno = errno;
  chunk_records =
      chunk_records == 0 ? kFirstChunkRecords : chunk_records * (chunk_records < kMostChunkRecords ? 2 : 1);
  const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  chunk = file < 0 ? nullptr : map_chunk(file, chunk_records);
  has_failed = !chunk;
  if (has_failed)
    dprintf(STDERR_FILENO, "aliasfi: cannot write the trace %s: %s\n", path, std::strerror(errno));
  // The mapping would keep the lock.
  if (file >= 0) flock(file, LOCK_UN);
  if (file >= 0) close(file);
  errno = programs_errno;
}

}  // namespace

void open_journal() {
  if (run != 0) return;
  const char* name = std::getenv("ALIASFI_TRACE");
  if (!name || *name == '\0') name = "aliasfi.trace";
  char folder[PATH_MAX];
  if (*name == '/' || !getcwd(folder, sizeof folder))
    std::snprintf(path, sizeof path, "%s", name);
  else
    std::snprintf(path, sizeof path, "%s/%s", folder, name);
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);
  run = fold(0, {0, static_cast<uint32_t>(getpid()), static_cast<uint64_t>(now.tv_sec),
                 static_cast<uint64_t>(now.tv_nsec), 0, 0}) |
        1;
  add_chunk();
}

Record* append(const Record& record) {
  open_journal();
  for (; !has_failed; add_chunk()) {
    const uint64_t place = __atomic_add_fetch(&chunk->base, 1, __ATOMIC_RELAXED);
    if (place >= chunk_records) continue;
    chunk[place] = {0,
                    htole32(record.size),
                    htole64(record.site),
                    htole64(record.target),
                    htole64(record.base),
                    htole64(record.offsets)};
    // A record without a kind is not there yet.
    __atomic_store_n(&chunk[place].kind, htole32(record.kind), __ATOMIC_RELEASE);
    return &chunk[place];
  }
  return nullptr;
}

void add_offsets(Record* written, uint64_t offsets) {
  if (written) __atomic_or_fetch(&written->offsets, htole64(offsets), __ATOMIC_RELAXED);
}

}  // namespace aliasfi::trace
