# Writes the pages that browse.py reads. Each lies in a folder of its own, with its `program` and its aliasfi.toml.
set -eo pipefail
here=$(dirname "$0")

# Arguments: the folder, and the files to copy into it.
enter() { mkdir "$top/$1"; cd "$top/$1"; shift; [ $# = 0 ] || cp "$@" .; echo 'version = 1' > aliasfi.toml; }
report() { aliasfi report -q program -o page.html "$@" 2> warnings; }
top=$PWD

firmware() {
  echo 'models = ["tasks.models"]' >> aliasfi.toml
  arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostartfiles --specs=nosys.specs -T board.ld \
    app.c board.c kernel.c -o program 2> /dev/null
}

enter tasks "$ROOT"/examples/tasks/*
firmware
report

enter tight "$ROOT"/examples/tasks/*
sed -i 's/sensor_stack, 1024/sensor_stack, 704/' app.c
echo '__assert_func: fatal' >> tasks.models
sed -i '1s/2/3/' tasks.models
firmware
cat >> aliasfi.toml <<'END'
[stack]
total = 1000
[[forbid]]
name = "no-heap"
from = ["@tasks"]
to = ["malloc"]
[[advisory]]
id = "ADVISORY-1"
functions = ["by_weight"]
[[waive]]
rule = "ADVISORY-1"
reason = "Its input is constant."
[[waive]]
rule = "no-heap"
from = "sensor"
reason = "This covers nothing."
END
aliasfi check -q --format=json program > baseline.json 2> /dev/null || true
printf '[[forbid]]\nname = "no-waiting"\nfrom = ["sensor", "sorter"]\nto = ["board_raise_switch"]\n' >> aliasfi.toml
report
aliasfi report -q --baseline baseline.json program -o compared.html 2> /dev/null

enter changed "$top"/tasks/*
cp "$top/tasks/aliasfi.toml" .
sed -i '1s/^/\n\n\n/' app.c
touch -d 'last hour' *; touch app.c
report

enter away "$top/tasks/program"
report

enter misspelt "$top"/tasks/*.[ch] "$top/tasks/program"
printf '[[forbid]]\nname = "typo"\nfrom = ["sensr"]\nto = ["malloc"]\n' >> aliasfi.toml
report

enter handlers "$ROOT"/examples/tasks/*
sed -i "s/tick_interrupt, uart_interrupt\$/&, $(seq -s, -f handler%g 100)/
        s/^__attribute__ ((section (\".vectors\")/$(seq -s ' ' -f 'void handler%g (void);' 100)\n&/" board.c
for i in $(seq 100); do echo "void handler$i (void) { volatile char room[$i]; room[0] = 0; }"; done >> app.c
firmware
report

hosted() {
  {
    for i in $(seq 60); do echo "static int step$i (int n) { return n + $i; }"; done
    echo "step wide[] = { $(seq -s, -f step%g 60) };"
    echo '__attribute__ ((noipa)) int call_wide (int n)'
    echo '{'
    for i in $(seq 100); do echo '  n += deep (n);'; done
    echo '  n += wide[n] (n);'
    for i in $(seq 40); do echo '  n += grows (n);'; done
    echo '  return n;'
    echo '}'
  } > wide.inc
  echo 'void *foreign (void *given) { return given; }' | gcc -xc -c - -o foreign.o
  gcc $EMBED -O2 -pthread marks.c foreign.o -o program
  printf '[recursion]\n[check]\ndefaults = true\n' >> aliasfi.toml
  report
}

enter marks "$here"/{marks.c,helper.h,steps.inc}
hosted

enter later "$here"/{marks.c,helper.h,steps.inc}
echo 'int added_in_front (void) { return 0; } int added_variable;' >> marks.c
hosted

enter long
{
  echo 'int f0 (int n) { volatile char room[20000]; return room[n]; }'
  for i in $(seq 300); do echo "int f$i (int n) { return f$((i - 1)) (n) + 1; }"; done
  echo 'int main (int n, char **v) { return f300 (n); }'
} > long.c
gcc $EMBED long.c -o program
report

enter sorted "$ROOT/examples/sorted.cc"
g++ $EMBED sorted.cc -o program
report

enter logged "$ROOT/examples/logged.c"
gcc $EMBED -c logged.c -o program
report

enter odd
file='<b>&amp;@DATA@%2F#.c'
printf 'static int one (void) { return 1; } /* </script><img src=x onerror=alert(1)> <!-- \xff */\n' > "$file"
echo 'int (*constructor) (void) = one; int main (void) { return constructor (); }' >> "$file"
gcc $EMBED "$file" -o program
printf '[[forbid]]\nname = "<i>/#"\nfrom = ["main"]\nto = ["one"]\n' >> aliasfi.toml
report
