#include <stdlib.h>
#include <string.h>
struct timer { long due; void (*expire)(void); };
struct socket { int fd; char *peer; void (*readable)(void); };
struct file { char *path; long size, mode; void (*changed)(void); };
static int ran;
static void expire(void) { ran |= 1; }
static void readable(void) { ran |= 2; }
static void changed(void) { ran |= 4; }
void use_timer(void *p) {
  struct timer *t = p;
  t->due++;
  t->expire();
}
void use_socket(void *p) {
  struct socket *s = p;
  s->readable();
}
void use_file(void *p) { struct file *f = p; f->changed(); }
/* The scenarios that start with this file ask about its lines 12 and 17. */
