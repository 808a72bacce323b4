# Unknown code may change a container that it gets, and may run the default main loop unasked.
cat > main.c <<'EOF'
#include <glib.h>
typedef struct { void (*run)(void); } Job;
void hand_over(void *);
static void kept(void) {}
static void given(void) {}
static void release(gpointer job) {}
static gboolean on_idle(gpointer unused) { return FALSE; }
static void give(GHashTable *table) { hand_over(table); }
static void use_given(GHashTable *table) { ((Job *)g_hash_table_lookup(table, "a"))->run(); }
static void use_kept(GHashTable *table) { ((Job *)g_hash_table_lookup(table, "a"))->run(); }
int main(void) {
  static Job first = {kept}, second = {given};
  GHashTable *own = g_hash_table_new(0, 0);
  GHashTable *shared = g_hash_table_new_full(0, 0, 0, release);
  g_hash_table_insert(own, "a", &first);
  g_hash_table_insert(shared, "a", &second);
  g_idle_add(on_idle, 0);
  give(shared), use_given(shared), use_kept(own);
}
EOF
gcc $EMBED $(pkgconf --cflags glib-2.0) -c main.c
for callee in given release on_idle; do
  calls main.o give $callee --models=glib || fail "$callee does not escape"
done
calls main.o use_given theirs --models=glib || fail "the table holds nothing of unknown code's"
exactly main.o use_kept kept --models=glib || fail "coarse: another table escapes too"
