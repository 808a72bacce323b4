/* Looks up one of its own functions by name. */
#include <dlfcn.h>
void wanted (void) {}
void other (void) {}

int main (void)
{
  void (*found) (void) = dlsym (dlopen (0, RTLD_NOW), "wanted");
  found ();
}
