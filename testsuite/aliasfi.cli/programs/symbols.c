/* With overrides.c: weak, common, alias, ifunc and section symbols. */
struct command { void (*run) (void); };
extern struct command __start_commands[], __stop_commands[];
void (*shared) (void);
static void fallback (void) {}
void handler (void) __attribute__ ((weak, alias ("fallback")));
void spare (void) __attribute__ ((weak, alias ("fallback")));
static void first (void) {}
__attribute__ ((used, section ("commands"))) static struct command one = { first };
static void fast (void) {}
static void (*pick (void)) (void) { return fast; }
void tuned (void) __attribute__ ((ifunc ("pick")));

int main (void)
{
  handler ();
  spare ();
  shared ();
  tuned ();
  for (struct command *each = __start_commands; each < __stop_commands; each++)
    each->run ();
}
