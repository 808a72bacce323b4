#include "binary/elf/elf_file.h"

#include <gelf.h>

#include <filesystem>
#include <memory>

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/files.h"
#include "binary/elf/arm_attributes.h"

namespace aliasfi {
namespace {

using ElfHandle = std::unique_ptr<Elf, decltype(&elf_end)>;

[[noreturn]] void damaged() { throw Error("the file is cut short or damaged; rebuild it"); }

template <class T>
T* checked(T* result) {
  if (!result) damaged();
  return result;
}

class Reader {
 public:
  Reader(Elf* elf, size_t size, ElfFile& file) : elf_(elf), size_(size), file_(file) {}

  void run() {
    GElf_Ehdr header;
    checked(gelf_getehdr(elf_, &header));
    // libelf takes a file whose section table is missing for one without sections.
    if (header.e_shoff > size_ || uint64_t{header.e_shnum} * header.e_shentsize > size_ - header.e_shoff)
      damaged();
    if (header.e_type != ET_REL)
      file_.kind = header.e_type == ET_DYN ? ElfFile::Kind::Library : ElfFile::Kind::Executable;
    const bool is_big_endian = header.e_ident[EI_DATA] == ELFDATA2MSB;
    file_.machine = {header.e_machine, header.e_ident[EI_CLASS] == ELFCLASS64 ? size_t{8} : size_t{4},
                     is_big_endian,
                     is_big_endian && header.e_machine == EM_ARM && (header.e_flags & EF_ARM_BE8) == 0};
    file_.machine.has_addresses_in_code = file_.machine.has_addresses_in_words = header.e_type != ET_DYN;
    if (header.e_type != ET_REL) file_.entry_points = {header.e_entry};
    if (elf_getshdrstrndx(elf_, &names_) != 0) damaged();
    for (auto read : {&Reader::read_contents, &Reader::read_tables, &Reader::read_relocations}) {
      for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf_, section));) {
        GElf_Shdr section_header;
        (this->*read)(section, *checked(gelf_getshdr(section, &section_header)));
      }
    }
    if (is_object() && any_of(file_.units, [](const Unit& unit) { return unit.is_compiled_at_link_time; }) &&
        file_.has_lto_code)
      list_symbols_of_units();
    name_secure_entries();
    if (has_lost_its_code())
      throw Error("a separate debug file has no code or data; give the program that it belongs to");
    std::ranges::stable_sort(file_.relocations, {}, &ElfRelocation::address);
    std::ranges::stable_sort(file_.mappings, {}, &Mapping::address);
  }

 private:
  // The linker gives the name of a secure entry to its gateway, and leaves the function only a prefixed one.
  void name_secure_entries() {
    constexpr std::string_view kPrefix = "__acle_se_";
    HashMap<std::string, uint64_t> entries;
    for (const ElfSymbol& symbol : file_.symbols)
      if (symbol.section && symbol.name.starts_with(kPrefix))
        entries.emplace(symbol.name.substr(kPrefix.size()), symbol.address);
    if (entries.empty()) return;
    for (ElfSymbol& symbol : file_.symbols) {
      const bool is_prefixed = symbol.name.starts_with(kPrefix);
      const auto entry = entries.find(symbol.name.substr(is_prefixed ? kPrefix.size() : 0));
      if (entry == entries.end() || symbol.local) continue;
      symbol.is_secure_entry = symbol.address == entry->second;
      if (!is_object()) symbol.name = symbol.is_secure_entry ? entry->first : "__" + entry->first + "_veneer";
    }
  }

  bool has_lost_its_code() const {
    const auto has_code = [&](bool with_bytes) {
      return any_of(file_.sections, [&](const ElfSection& section) {
        return section.is_code && section.size != 0 && section.bytes.empty() != with_bytes;
      });
    };
    return !is_object() && has_code(false) && !has_code(true);
  }

  // An object for -flto keeps its symbols in a form that only GCC reads. The units have the same ones.
  void list_symbols_of_units() {
    file_.symbols.clear();
    for_each_symbol(file_, [&](const std::string& name, const Object& object) {
      if (object.has(Object::kPublic))
        file_.symbols.add(
            {.name = name,
             .defined = object.definition > Definition::InlineOnly,
             .function = object.kind == ObjectKind::Function,
             .weak = object.definition == Definition::Weak || object.definition == Definition::Comdat,
             .common = object.definition == Definition::Common});
    });
  }

  bool is_object() const { return file_.kind == ElfFile::Kind::Object; }
  const char* text(size_t table, size_t offset) const { return checked(elf_strptr(elf_, table, offset)); }
  SectionId section_at(size_t index) const {
    const auto found = sections_.find(index);
    return found == sections_.end() ? SectionId() : found->second;
  }

  static std::string_view contents(Elf_Scn* section) {
    const Elf_Data* data = checked(elf_rawdata(section, nullptr));
    return {static_cast<const char*>(data->d_buf), data->d_buf ? data->d_size : 0};
  }

  // ld gives the type of a relocation table to any output section whose name starts with ".rel".
  bool is_mistyped_data(const GElf_Shdr& header) const {
    if (is_object() || (header.sh_flags & SHF_ALLOC) == 0 ||
        (header.sh_type != SHT_REL && header.sh_type != SHT_RELA))
      return false;
    const std::string_view name = text(names_, header.sh_name);
    const std::string_view stem = name.substr(0, name.find('.', 1));
    return stem != ".rel" && stem != ".rela";
  }

  // libelf refuses such a section unless its size is that of whole relocations.
  std::string_view bytes_of(Elf_Scn* section, const GElf_Shdr& header) const {
    if (!is_mistyped_data(header)) return contents(section);
    const Elf_Data* data = checked(elf_getdata_rawchunk(elf_, header.sh_offset, header.sh_size, ELF_T_BYTE));
    return {static_cast<const char*>(data->d_buf), data->d_size};
  }

  void read_contents(Elf_Scn* section, const GElf_Shdr& header) {
    const std::string_view name = text(names_, header.sh_name);
    if (name == ".interp" && file_.kind == ElfFile::Kind::Library) file_.kind = ElfFile::Kind::Executable;
    file_.has_lto_code |= name.starts_with(".gnu.lto_");
    file_.is_from_gold |= name == ".note.gnu.gold-version";
    if (file_.machine.number == EM_ARM && header.sh_type == SHT_ARM_ATTRIBUTES)
      read_arm_attributes(contents(section), file_.machine);
    if (name == kSectionName)
      for (Unit& unit : decode_section(contents(section), &file_.link_time_code))
        file_.units.push_back(std::move(unit));
    const bool lists_initialisers =
        contains(std::array<GElf_Word, 3>{SHT_INIT_ARRAY, SHT_FINI_ARRAY, SHT_PREINIT_ARRAY},
                 header.sh_type) ||
        name == ".ctors" || name == ".dtors";
    const bool is_zero = header.sh_type == SHT_NOBITS;
    if ((header.sh_flags & SHF_ALLOC) == 0 || (is_zero && (header.sh_flags & SHF_TLS) != 0) ||
        (header.sh_type != SHT_PROGBITS && !is_zero && !lists_initialisers && !is_mistyped_data(header)))
      return;
    const uint64_t address = is_object() ? next_address_ : header.sh_addr;
    if (__builtin_add_overflow(address, header.sh_size, &next_address_)) damaged();
    next_address_ = (next_address_ | kObjectAlignment) + 1;
    const std::string_view bytes = is_zero || header.sh_size == 0 ? "" : bytes_of(section, header);
    // Sections that share their bytes could make a small file take any amount of memory.
    if ((!is_zero && bytes.size() != header.sh_size) || (copied_ += bytes.size()) > size_) damaged();
    sections_[elf_ndxscn(section)] = file_.sections.add(
        {std::string(name), address, header.sh_size, std::string(bytes),
         (header.sh_flags & SHF_EXECINSTR) != 0, lists_initialisers, (header.sh_flags & SHF_WRITE) != 0});
  }

  void read_tables(Elf_Scn* section, const GElf_Shdr& header) {
    if (header.sh_type == SHT_SYMTAB) file_.symbols = read_symbols(section, header);
    if (header.sh_type == SHT_DYNSYM) file_.dynamic_symbols = read_symbols(section, header);
    if (header.sh_type != SHT_DYNAMIC) return;
    GElf_Dyn entry;
    Elf_Data* data = elf_getdata(section, nullptr);
    for (int i = 0; data && gelf_getdyn(data, i, &entry); ++i) {
      if (entry.d_tag == DT_FLAGS_1 && (entry.d_un.d_val & DF_1_PIE) != 0)
        file_.kind = ElfFile::Kind::Executable;
      if (entry.d_tag == DT_INIT || entry.d_tag == DT_FINI) file_.entry_points.push_back(entry.d_un.d_ptr);
      if (entry.d_tag == DT_NEEDED) file_.needed.emplace_back(text(header.sh_link, entry.d_un.d_val));
      if (entry.d_tag == DT_SONAME) file_.soname = text(header.sh_link, entry.d_un.d_val);
    }
  }

  // The list has an entry for each of the table's, so that relocations can refer to it. Some have no name.
  Table<SymbolId, ElfSymbol> read_symbols(Elf_Scn* section, const GElf_Shdr& header) {
    std::vector<ElfSymbol>& all = tables_[elf_ndxscn(section)];
    Table<SymbolId, ElfSymbol> named;
    Elf_Data* data = checked(elf_getdata(section, nullptr));
    const int extended_at = elf_scnshndx(section);
    Elf_Data* extended = extended_at > 0 ? elf_getdata(elf_getscn(elf_, extended_at), nullptr) : nullptr;
    uint32_t source = UINT32_MAX;
    GElf_Sym entry;
    Elf32_Word far_section = 0;
    for (int i = 0; gelf_getsymshndx(data, extended, i, &entry, &far_section); ++i) {
      const int type = GELF_ST_TYPE(entry.st_info);
      const std::string_view name = type == STT_SECTION ? "" : text(header.sh_link, entry.st_name);
      ElfSymbol& symbol = all.emplace_back(describe(entry, name));
      if (entry.st_shndx == SHN_XINDEX || entry.st_shndx < SHN_LORESERVE)
        place(symbol, type, entry.st_shndx == SHN_XINDEX ? far_section : entry.st_shndx);
      if (type == STT_FILE) {
        source = name.empty() ? UINT32_MAX : file_.sources.size();
        if (!name.empty()) file_.sources.emplace_back(name);
      } else if (!name.empty()) {
        ElfSymbol placed = symbol;
        if (placed.local) placed.source = source;
        if (!note_mapping(placed)) named.add(std::move(placed));
      }
    }
    return named;
  }

  static ElfSymbol describe(const GElf_Sym& entry, std::string_view name) {
    const int type = GELF_ST_TYPE(entry.st_info);
    const int binding = GELF_ST_BIND(entry.st_info);
    return {.name = std::string(name.substr(0, name.find('@'))),
            .defined = entry.st_shndx != SHN_UNDEF,
            .function = type == STT_FUNC || type == STT_GNU_IFUNC,
            .is_ifunc = type == STT_GNU_IFUNC,
            .weak = binding == STB_WEAK,
            .local = binding == STB_LOCAL,
            .common = entry.st_shndx == SHN_COMMON,
            .has_version = name.find('@') != std::string_view::npos,
            .from_c_library = name.find("@GLIBC_") != std::string_view::npos,
            .address = entry.st_value,
            .size = entry.st_size};
  }

  void place(ElfSymbol& symbol, int type, size_t section) const {
    symbol.is_thumb = file_.machine.number == EM_ARM && symbol.function && symbol.address % 2 == 1;
    symbol.address -= symbol.is_thumb;
    if (type != STT_TLS || is_object()) symbol.section = section_at(section);
    if (symbol.section && is_object()) symbol.address += file_.sections[symbol.section].address;
  }

  // ARM's and RISC-V's $a, $t, $x and $d.
  bool note_mapping(const ElfSymbol& symbol) {
    const std::string& name = symbol.name;
    if (!symbol.local || name.size() < 2 || name[0] != '$' || !contains(std::string_view("atxd"), name[1]))
      return false;
    if (symbol.section)
      file_.mappings.push_back({symbol.address,
                                name[1] == 'd'   ? Mapping::Kind::Data
                                : name[1] == 't' ? Mapping::Kind::Thumb
                                                 : Mapping::Kind::Code,
                                symbol.source});
    return true;
  }

  void read_relocations(Elf_Scn* section, const GElf_Shdr& header) {
    constexpr GElf_Word kPackedRelocations = 19;  // SHT_RELR
    if (is_mistyped_data(header)) return;
    file_.machine.has_addresses_in_words |= header.sh_type == SHT_REL || header.sh_type == kPackedRelocations;
    if (header.sh_type != SHT_RELA && header.sh_type != SHT_REL) return;
    const SectionId patched = section_at(header.sh_info);
    if (is_object() ? !patched : (header.sh_flags & SHF_ALLOC) == 0) return;
    const std::vector<ElfSymbol>& symbols = tables_[header.sh_link];
    Elf_Data* data = elf_getdata(section, nullptr);
    GElf_Rela entry{};
    GElf_Rel plain{};
    for (int i = 0; data && (header.sh_type == SHT_RELA ? gelf_getrela(data, i, &entry) != nullptr
                                                        : gelf_getrel(data, i, &plain) != nullptr);
         ++i) {
      if (header.sh_type == SHT_REL) entry = {plain.r_offset, plain.r_info, 0};
      const size_t index = GELF_R_SYM(entry.r_info);
      if (index != 0 && index >= symbols.size()) damaged();
      const ElfSymbol none;
      const ElfSymbol& symbol = index == 0 ? none : symbols[index];
      file_.relocations.push_back({entry.r_offset + (is_object() ? file_.sections[patched].address : 0),
                                   symbol.local ? "" : symbol.name,
                                   index == 0       ? entry.r_addend
                                   : symbol.section ? symbol.address
                                                    : 0});
    }
  }

  static constexpr uint64_t kObjectAlignment = 0xfff;

  Elf* elf_;
  size_t size_;
  ElfFile& file_;
  size_t names_ = 0;
  size_t copied_ = 0;
  uint64_t next_address_ = kObjectAlignment + 1;
  HashMap<uint64_t, SectionId> sections_;  // By their numbers in the file.
  std::map<size_t, std::vector<ElfSymbol>> tables_;
};

ElfFile read_one(Elf* elf, size_t size, std::string name, bool in_archive) {
  ElfFile file{.name = std::move(name), .in_archive = in_archive};
  try {
    Reader(elf, size, file).run();
  } catch (const Error& error) {
    throw Error("{}: {}", file.name, error.what());
  }
  return file;
}

std::vector<ElfFile> read_archive(Elf* archive, const std::string& path, size_t size) {
  constexpr size_t kMagicSize = 8;
  std::vector<ElfFile> members;
  size_t end = kMagicSize;
  for (Elf_Cmd command = ELF_C_READ_MMAP; command != ELF_C_NULL;) {
    const ElfHandle member(elf_begin(-1, command, archive), elf_end);
    const Elf_Arhdr* header = member ? elf_getarhdr(member.get()) : nullptr;
    if (!header) break;
    end = elf_getbase(member.get()) + header->ar_size;
    if (elf_kind(member.get()) == ELF_K_ELF)
      members.push_back(
          read_one(member.get(), header->ar_size, fmt::format("{}({})", path, header->ar_name), true));
    command = elf_next(member.get());
  }
  if (end + end % 2 != size && end != size)
    throw Error("{}: the archive is cut short or damaged; rebuild it", path);
  return members;
}

}  // namespace

std::vector<ElfFile> read_elf(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_character_file(path, ignored))
    throw Error("{}: a device, not an ELF file; give an executable, library, object or archive", path);
  return decode_elf(read_file(path), path);
}

std::vector<ElfFile> decode_elf(std::string bytes, const std::string& path) {
  if (bytes.starts_with("!<thin>\n"))
    throw Error("{}: a thin archive holds no code; give its object files, or the linked program", path);
  elf_version(EV_CURRENT);
  const ElfHandle elf(elf_memory(bytes.data(), bytes.size()), elf_end);
  const Elf_Kind kind = elf ? elf_kind(elf.get()) : ELF_K_NONE;
  if (kind == ELF_K_AR) return read_archive(elf.get(), path, bytes.size());
  if (kind != ELF_K_ELF && bytes.starts_with(ELFMAG))
    throw Error("{}: the file is cut short or damaged; rebuild it", path);
  if (kind != ELF_K_ELF)
    throw Error(
        "{}: not an ELF file; give an executable, library, object or archive built with "
        "-fplugin-arg-aliasfi-embed",
        path);
  std::vector<ElfFile> files;
  files.push_back(read_one(elf.get(), bytes.size(), path, false));
  return files;
}

}  // namespace aliasfi
