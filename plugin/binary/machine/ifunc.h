// A call of an ifunc goes to a function that its resolver has chosen.
#pragma once

#include "binary/machine/image.h"

namespace aliasfi {

bool is_ifunc(const Image& image, uint64_t address);

// The functions that the resolver or its callees name, by themselves or in a table.
std::vector<uint64_t> choices_of(Image& image, uint64_t resolver);

}  // namespace aliasfi
