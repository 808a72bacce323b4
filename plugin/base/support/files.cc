#include "base/support/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8cpp/utf8.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/support/error.h"

namespace aliasfi {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

bool write_all(std::FILE* file, std::string_view contents) {
  return std::fwrite(contents.data(), 1, contents.size(), file) == contents.size() && std::fflush(file) == 0;
}

bool write_to(const std::string& path, const char* mode, std::string_view contents) {
  File file(std::fopen(path.c_str(), mode), std::fclose);
  return file && write_all(file.get(), contents) && std::fclose(file.release()) == 0;
}

std::string from_utf16(const std::string& path, std::string_view bytes, bool big_endian) {
  std::u16string units;
  for (size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto first = static_cast<unsigned char>(bytes[i]);
    const auto second = static_cast<unsigned char>(bytes[i + 1]);
    units += static_cast<char16_t>(big_endian ? first << 8 | second : second << 8 | first);
  }
  try {
    return utf8::utf16to8(units);
  } catch (const utf8::exception&) {
    throw Error("{}: not valid UTF-16; save it as UTF-8", path);
  }
}

}  // namespace

std::string read_file(const std::string& path) {
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  std::string contents;
  char buffer[1 << 16];
  while (const size_t got = file ? std::fread(buffer, 1, sizeof buffer, file.get()) : 0)
    contents.append(buffer, got);
  if (!file || std::ferror(file.get())) throw Error("cannot read {}: {}", path, std::strerror(errno));
  return contents;
}

std::string read_text_file(const std::string& path) {
  std::string text = read_file(path);
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff"))
    text = from_utf16(path, text, text[0] == '\xfe');
  if (text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
  if (text.find('\0') != std::string::npos) throw Error("{}: not a text file; save it as UTF-8", path);
  std::string lines;
  for (size_t i = 0; i < text.size(); ++i)
    if (text[i] != '\r' || text[i + 1] != '\n') lines += text[i] == '\r' ? '\n' : text[i];
  return lines;
}

void write_file(const std::string& path, std::string_view contents) {
  if (path == "-") {
    if (!write_all(stdout, contents))
      throw Error("cannot write to standard output: {}", std::strerror(errno));
    return;
  }
  const std::unique_ptr<char, decltype(&std::free)> resolved(realpath(path.c_str(), nullptr), &std::free);
  const std::string target = resolved ? resolved.get() : path;
  struct stat status {};
  // A device or a pipe cannot be replaced by renaming.
  if (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    if (!write_to(path, "wb", contents)) throw Error("cannot write {}: {}", path, std::strerror(errno));
    return;
  }
  const std::string draft = fmt::format("{}.{}.tmp", target, getpid());
  if (write_to(draft, "wb", contents) && std::rename(draft.c_str(), target.c_str()) == 0) return;
  const int cause = errno;
  unlink(draft.c_str());
  throw Error("cannot write {}: {}", path, std::strerror(cause));
}

}  // namespace aliasfi
