# A program that runs on GLib: each container has its own elements, and a traced run finds nothing missing.
cat > main.c <<'EOF'
#include <glib.h>
typedef struct { void (*run)(void); const char *name; } Job;
static GMainLoop *loop;
#define JOB(f) static void f(void) {} static Job f##_job = {f, #f};
JOB(listed) JOB(linked) JOB(queued) JOB(valued) JOB(pointed) JOB(hashed) JOB(planted) JOB(idled) JOB(timed) JOB(threaded)
static void each_listed(gpointer job, gpointer unused) { ((Job *)job)->run(); }
static int by_name(gconstpointer a, gconstpointer b) { return g_strcmp0(((Job *)a)->name, ((Job *)b)->name); }
static void walk(GSList *link) { for (; link; link = link->next) ((Job *)link->data)->run(); }
static void lists(void) {
  GList *list = g_list_sort(g_list_prepend(g_list_append(0, &listed_job), &listed_job), by_name);
  g_list_foreach(list, each_listed, 0);
  GSList *links = g_slist_append(g_slist_append(0, &linked_job), &linked_job);
  walk(links);
}
static void queue(void) {
  GQueue jobs = G_QUEUE_INIT;
  g_queue_push_tail(&jobs, &queued_job);
  g_queue_push_tail(&jobs, &queued_job);
  if (jobs.length == 2) ((Job *)jobs.head->next->data)->run();
  ((Job *)g_queue_pop_head(&jobs))->run();
}
static void array(void) {
  GArray *jobs = g_array_new(FALSE, FALSE, sizeof(Job));
  for (int i = 0; i < 40; ++i) g_array_append_val(jobs, valued_job);
  for (guint i = 0; i < jobs->len; ++i) g_array_index(jobs, Job, i).run();
}
static void release(gpointer job) { ((Job *)job)->run(); }
static void pointers(void) {
  GPtrArray *jobs = g_ptr_array_new_full(2, release);
  for (int i = 0; i < 40; ++i) {
    g_ptr_array_add(jobs, &pointed_job);
    ((Job *)g_ptr_array_index(jobs, i))->run();
  }
  g_ptr_array_unref(jobs);
}
static void table(void) {
  GHashTable *jobs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, 0);
  GString *key = g_string_new("a");
  gchar **words = g_strsplit(g_string_append(key, " long text that needs a larger block")->str, " ", 0);
  g_hash_table_insert(jobs, g_strdup(words[0]), &hashed_job);
  if (key->str[0] == words[0][0]) ((Job *)g_hash_table_lookup(jobs, "a"))->run();
  GHashTableIter next;
  gpointer job;
  for (g_hash_table_iter_init(&next, jobs); g_hash_table_iter_next(&next, 0, &job);) ((Job *)job)->run();
  g_hash_table_destroy(jobs);
}
static gboolean each_planted(gpointer key, gpointer job, gpointer unused) { ((Job *)job)->run(); return FALSE; }
static gboolean on_idle(gpointer job) { ((Job *)job)->run(); return FALSE; }
static gboolean on_time(gpointer job) { ((Job *)job)->run(); g_main_loop_quit(loop); return FALSE; }
static void on_end(gpointer job) { ((Job *)job)->run(); }
static gpointer work(gpointer job) { return job; }
static void threads(void) { ((Job *)g_thread_join(g_thread_new("work", work, &threaded_job)))->run(); }
int main(void) {
  lists(), queue(), array(), pointers(), table(), threads();
  GTree *tree = g_tree_new(by_name);
  g_tree_insert(tree, &listed_job, &planted_job);
  g_tree_insert(tree, &linked_job, &planted_job);
  g_tree_foreach(tree, each_planted, 0);
  g_idle_add_full(G_PRIORITY_HIGH, on_idle, &idled_job, on_end);
  g_timeout_add(1, on_time, &timed_job);
  g_main_loop_run(loop = g_main_loop_new(0, FALSE));
}
EOF
gcc $TRACE $(pkgconf --cflags glib-2.0) main.c "$RUNTIME" $(host_library glib-2.0) -o main
G_SLICE=always-malloc ./main
"$ALIASFI" verify main aliasfi.trace || fail "the run did what the answer lacks"
for pair in each_listed:listed walk:linked queue:queued array:valued "pointers:pointed release" release:pointed \
  "table:hashed g_str_hash g_str_equal g_free" \
  each_planted:planted on_idle:idled on_end:idled on_time:timed "threads:threaded work"; do
  exactly main ${pair%:*} "${pair#*:}" || fail "${pair%:*} does not call exactly ${pair#*:}"
done
