/* Firmware whose drivers mix the bytes of records with those of devices. -D chooses what else it does. */
#define APART __attribute__ ((noipa))
typedef unsigned long word;
struct timer { void (*expired) (struct timer *); void *owner; };
struct rom { int version; void (*erase) (int); };
volatile word count;

APART void blink (struct timer *timer) { count++; }
APART void own_erase (int page) { count++; }
APART void told (int reason) { count++; }
struct timer led = { blink };
struct rom fallback = { 1, own_erase };

APART void send (const void *data, int size)
{
  for (const char *byte = data; size--; byte++)
    *(volatile char *) 0x40004000 = *byte;
}
/* The number may be a device's address, as far as the conversion shows. */
APART void *from_handle (word handle) { return (void *) handle; }
APART void fire (struct timer *timer) { timer->expired (timer); }
#ifdef ROM_THROUGH_POINTER
APART void set (struct timer *timer, void *code) { *(void **) &timer->expired = code; }
#endif
#ifdef ROM_THROUGH_SLOT
APART void set (void **slot, void *code) { *slot = code; }
#endif
APART void erase (const struct rom *rom) { rom->erase (1); }

void reset (void)
{
  send (&led, sizeof led);
#ifdef ROM_FUNCTION
  led.expired = (void (*) (struct timer *)) count;
#endif
#ifdef ROM_THROUGH_ADDRESS
  *(void **) &led.expired = from_handle (count);
#endif
#ifdef ROM_THROUGH_POINTER
  set (&led, from_handle (count));
#endif
#ifdef ROM_THROUGH_SLOT
  set ((void **) &led.expired, from_handle (count));
#endif
#ifdef ROM_THROUGH_UNION
  union { void *raw; void (*call) (struct timer *); } either = { .call = blink };
  either.raw = from_handle (count);
  led.expired = either.call;
#endif
#ifdef MAILBOX
  *(void (*volatile *) (int)) 0x20000000 = told;
#endif
  fire (from_handle ((word) &led));
#ifdef ROM_TABLE
  erase (count ? &fallback : (const struct rom *) 0x1fff0000);
#else
  erase (&fallback);
#endif
}
__attribute__ ((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x20010000, reset };
