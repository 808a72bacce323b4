#include "driver.h"

#define UART_CONTROL (*(volatile unsigned *) 0x40004400)
#define UART_DATA (*(volatile unsigned *) 0x40004404)

static void uart_start (struct driver *self) { UART_CONTROL = self->on_data != 0; }
struct driver uart = { uart_start, 0 };

void uart_interrupt (void) { uart.on_data (UART_DATA); }
