static void own (void) {}
void (*hook) (void) = own;
__attribute__ ((weak)) void setup (void) {}
int main (void) { setup (); hook (); }
