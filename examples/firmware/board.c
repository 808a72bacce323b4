#include "driver.h"

static unsigned char line[16], length;
static void collect (unsigned char byte) { line[length++ % sizeof line] = byte; }

void reset (void)
{
  uart.on_data = collect;
  uart.start (&uart);
  for (;;)
    ;
}

__attribute__ ((section (".vectors"), used)) static void (*const vectors[]) (void) = { reset, uart_interrupt };
