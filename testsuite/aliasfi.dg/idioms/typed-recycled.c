/* One allocator recycles its blocks for every type. Fields of different records stay apart. */
#include <stdlib.h>
#include <string.h>
#include <aliasfi.h>
struct spare { struct spare *next; };
struct timer { void (*fire) (void); int *count; };
struct file { void (*close) (void); int *mode; };
static struct spare *spares;
int ticks, flags;
static void fire (void) {}
static void shut (void) {}

static void *take (void)
{
  struct spare *block = spares;
  if (!block)
    return malloc (32);
  spares = block->next;
  return block;
}

static void give (void *block)
{
  struct spare *spare = block;
  spare->next = spares;
  spares = spare;
}

static void *clone (const void *from, size_t size) { return memcpy (take (), from, size); }

int main (void)
{
  struct timer *timer = take ();
  timer->fire = fire, timer->count = &ticks;
  struct timer *spare_timer = clone (timer, sizeof *timer);
  give (timer);
  struct file *file = take ();
  file->close = shut, file->mode = &flags;
  struct file *spare_file = clone (file, sizeof *file);
  __aliasfi_alias (file, timer);            // { dg-probe "all = may" }
  __aliasfi_points_to (spare_timer->fire);  // { dg-probe "andersen+ = {fire}" }
  __aliasfi_points_to (spare_file->close);  // { dg-probe "andersen+ = {shut}" }
  __aliasfi_points_to (spare_file->mode);   // { dg-probe "andersen+ = {flags}" }
}
