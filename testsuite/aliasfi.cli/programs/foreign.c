/* Built without the plugin. */
extern void (*hook) (void);
static void theirs (void) {}
__attribute__ ((constructor)) static void take_over (void) { hook = theirs; }
