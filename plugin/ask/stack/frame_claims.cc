#include "ask/stack/frame_claims.h"

#include "base/support/text.h"

namespace aliasfi {

void apply_frame_claims(Routine& routine, const ClaimIndex& claims,
                        const std::function<bool()>& has_inlined_calls, std::vector<std::string>& warnings) {
  const auto is_own = [](const Gap& gap) { return gap.kind != Gap::Kind::Code && gap.inlined.empty(); };
  if (const Claim* own = claims.find(ClaimKind::Frame, routine);
      own && (own->author != Author::BuiltIn || routine.file)) {
    // What is seen may be the locals of inlined functions, and what is claimed a variable array.
    const bool adds = std::erase_if(routine.gaps, is_own) != 0 && routine.is_recorded && has_inlined_calls();
    if (!adds && own->number < routine.frame && own->author == Author::User && routine.file)
      warnings.push_back(fmt::format("{}: {} is seen to use {} bytes, which counts in place of {}",
                                     own->place, routine.symbols.front(), routine.frame, own->text));
    routine.frame = adds ? routine.frame + own->number : std::max(routine.frame, own->number);
    routine.claims.push_back(own);
  }
  std::erase_if(routine.gaps, [&](const Gap& gap) {
    const Claim* inlined =
        gap.inlined.empty() ? nullptr : claims.find(ClaimKind::Frame, gap.inlined, routine.units);
    if (!inlined) return false;
    routine.frame += inlined->number;
    routine.claims.push_back(inlined);
    return true;
  });
  // Only GCC's record tells the fixed part of such a frame.
  std::erase_if(routine.gaps, [&](const Gap& gap) {
    if (gap.kind != Gap::Kind::Dynamic || !routine.is_recorded) return false;
    const Claim* arrays = gap.inlined.empty() ? claims.find(ClaimKind::Arrays, routine)
                                              : claims.find(ClaimKind::Arrays, gap.inlined, routine.units);
    if (!arrays) return false;
    routine.frame += arrays->number;
    routine.claims.push_back(arrays);
    return true;
  });
}

}  // namespace aliasfi
