# Four times as many units, each with a driver in one list, take at most eight times as long.
cat > main.c <<'EOF'
struct driver { struct driver *next; void (*init)(void); } *head;
void enlist(struct driver *d) { d->next = head; head = d; }
int main(void) { for (struct driver *d = head; d; d = d->next) d->init(); return 0; }
EOF
cat > driver.c <<'EOF'
struct driver { struct driver *next; void (*init)(void); };
void enlist(struct driver *);
static int count;
static void init(void) { count++; }
static struct driver driver = {0, init};
__attribute__((constructor)) static void add(void) { enlist(&driver); }
EOF
gcc $EMBED -c main.c driver.c
for units in 1250 5000; do gcc main.o $(printf 'driver.o %.0s' $(seq $units)) -o prog$units; done
/usr/bin/python3 - "$ALIASFI" <<'EOF'
import os, subprocess, sys
def seconds(program):
    before = sum(os.times()[2:4])
    subprocess.run([sys.argv[1], "stack", "-q", program], stdout=subprocess.DEVNULL, check=True)
    return sum(os.times()[2:4]) - before
small, large = seconds("prog1250"), seconds("prog5000")
if large > max(8 * small, 1.5): sys.exit(f"stack takes {small:.1f} s for 1,250 units and {large:.1f} s for 5,000")
EOF
