struct command { void (*run) (void); };
void (*shared) (void);
void handler (void) {}
static void first (void) {}
__attribute__ ((used, section ("commands"))) static struct command two = { first };
__attribute__ ((constructor)) static void prepare (void) { shared = handler; }
