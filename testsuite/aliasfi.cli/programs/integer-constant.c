/* An IP address stored beside a function pointer, in a struct from a static pool, leaves the call exact. */
struct link { unsigned address; void (*receive) (void); };
static _Alignas (struct link) char pool[64];
static void on_packet (void) { }
void deliver (struct link *link) { link->receive (); }
void reset (void)
{
  struct link *link = (struct link *) pool;
  link->address = 0xC0A80100;
  link->receive = on_packet;
  deliver (link);
}
