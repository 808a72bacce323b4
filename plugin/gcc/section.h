// Puts frames into the .aliasfi section of what the compiler writes.
#pragma once

#include <string_view>

namespace aliasfi {

void write_to_section(std::string_view frames);

// As an asm statement at the top level, which is all that an -flto link keeps of an object besides its code.
void send_through_link(std::string_view frames);

// Whether the text is that of such a statement.
bool is_embedding(std::string_view text);

}  // namespace aliasfi
