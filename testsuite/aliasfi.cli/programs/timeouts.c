/* Waits in an interrupt, with timeouts that are records and go through an inline wrapper, as Zephyr's do. */
#include "timeouts.h"
volatile unsigned short delay;
int z_impl_k_sem_take (int *semaphore, k_timeout_t timeout) { return timeout.ticks; }
__attribute__ ((noipa)) int take_token (int *pool, int timeout) { return timeout; }
int semaphore;
void empty (void) { k_sem_take (&semaphore, (k_timeout_t) {}); }
void zero (void) { k_sem_take (&semaphore, (k_timeout_t) { .ticks = 0 }); take_token (&semaphore, 0); }
void fixed (void) { k_sem_take (&semaphore, (k_timeout_t) { .ticks = 5 }); }
void computed (void) { k_sem_take (&semaphore, (k_timeout_t) { .ticks = delay }); }
void own (void) { take_token (&semaphore, 5); }
void reset (void) { for (;;); }
__attribute__ ((section (".vectors"), used)) void (*const vectors[16]) (void) = {
  (void *) 0x20010000, reset, empty, zero, fixed, computed, own };
