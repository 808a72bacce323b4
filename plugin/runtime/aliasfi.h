/* aliasfi's probes. The plugin answers each call with a note and removes it; there is nothing to link. */
#ifndef ALIASFI_H
#define ALIASFI_H

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void __aliasfi_points_to(const volatile void* pointer);
void __aliasfi_alias(const volatile void* first, const volatile void* second);
/* NOLINTEND(bugprone-reserved-identifier) */

#ifdef __cplusplus
}
#endif

#endif
