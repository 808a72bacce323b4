/* A `void *` cookie is cast back to one record. A declared object of another type is not that record. */
#include <aliasfi.h>
struct uart { int *status; void (*wake) (void); };
struct disk { int *status; void (*flush) (void); };
int uart_status, disk_status;
static void wake (void) {}
static void flush (void) {}
static struct uart uart = { &uart_status, wake };
static struct disk disk = { &disk_status, flush };
static struct { void (*run) (void *); void *cookie; } queue[2];

static void on_uart (void *cookie)
{
  __aliasfi_points_to (((struct uart *) cookie)->wake);  // { dg-probe "andersen+ = {wake}" }
}

static void on_disk (void *cookie)
{
  struct disk *self = cookie;
  __aliasfi_points_to (self->status);  // { dg-probe "andersen+ = {disk_status}" }
}

int main (void)
{
  queue[0].run = on_uart, queue[0].cookie = &uart;
  queue[1].run = on_disk, queue[1].cookie = &disk;
  for (int i = 0; i < 2; i++)
    queue[i].run (queue[i].cookie);
}
