/* Two functions that never return: a handler of errors, and a main loop. */
#define APART __attribute__ ((noipa))
volatile int bad;

APART _Noreturn void panic (void) { volatile char block[900]; for (;;) block[0] = 1; }
APART void rare (void) { volatile char block[500]; block[0] = 1; }
APART void work (void)
{
  volatile char block[96];
  if (bad) panic ();
  if (bad) rare ();
  block[0] = 1;
}
APART _Noreturn void loop (void) { for (;;) work (); }
void reset (void) { loop (); }

__attribute__ ((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x20010000, reset };
