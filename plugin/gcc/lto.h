// What a build with -flto needs beyond the section.
#pragma once

#include <string>
#include <vector>

namespace aliasfi {

// With -flto, GCC's first pass throws away what only the front end needs: the class of a method, `const`,
// the fields behind a pointer. Holding that pass back until the unit is lowered gives the Program that a
// plain build has.
void postpone_freeing_language_data(const char* plugin_name);
void free_language_data();

// At link time: the base name of each source that came as an object for -flto.
std::vector<std::string> sources_of_link();

}  // namespace aliasfi
