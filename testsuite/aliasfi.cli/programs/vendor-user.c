/* Firmware whose handler comes from vendor-driver.c, perhaps in place of a weak one. */
#include <stdlib.h>

void set_callback (void (*function) (void));
void *kept;

static void on_tick (void) { kept = malloc (8); }
void ignore (void) {}

#if defined WEAK
void tick (void) __attribute__ ((weak, alias ("ignore")));
#elif defined WEAK_BODY
__attribute__ ((weak)) void tick (void) {}
#else
void tick (void);
#endif

int reset (void) { set_callback (on_tick); for (;;); }

__attribute__ ((section (".vectors"), used))
void *const vectors[16] = { (void *) 0x20010000, reset, ignore, ignore, [15] = tick };
