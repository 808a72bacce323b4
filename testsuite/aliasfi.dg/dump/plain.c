/* The plain dump: source names, source order, and no trace of GCC's temporaries. */
int a, b, *p;
struct device { int *owner; void (*run) (void); } disk, *current = &disk;
static void set_b (void) { b = 1; }
static void unused (int *q) { *q = 0; }
void (*handler) (void);
int v0, v1, v2, v3, v4, v5, v6, v7, v8, *many[] = { &v0, &v1, &v2, &v3, &v4, &v5, &v6, &v7, &v8 };

int main (int argc, char **argv)
{
  void *next = &&end;
  p = &a;
  int x = *p;
  *p = x + *many[argc];
  handler = set_b;
  handler ();
  current->run = handler;
  goto *next;
end:
  return *many[x];
}

/* { dg-final { scan-dump {^;; Function main \(.*plain.c:9\)$} } }
   { dg-final { scan-dump {plain.c:13:7  load   \*p       -> \{a\}\n.*plain.c:14:6  store  \*p       -> \{a\}$} } }
   { dg-final { scan-dump {plain.c:16:3  call   handler  -> \{set_b\}$} } }
   { dg-final { scan-dump {store  current->run -> \{disk.run\}$} } }
   { dg-final { scan-dump {plain.c:18:3  goto   next     -> \{&&end\}$} } }
   { dg-final { scan-dump {load   \*many\[x\] -> #1$} } }
   { dg-final { scan-dump {^#1 = \{v0, v1, v2, v3, v4, v5, v6, v7, v8\}$} } }
   { dg-final { scan-dump {global disk.run -> \{set_b\}$} } }
   { dg-final { scan-dump {main calls \{.*plain.c:set_b\}  \(indirect\)$} } }
   { dg-final { scan-dump {^;; Function unused .*, never called$} } }
   { dg-final { scan-dump-not {\m_\d|D\.\d|%\d|#2} } } */
