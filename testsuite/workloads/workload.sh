#!/bin/sh
# Gives a corpus program real work, in the current folder: workload.sh NAME EXECUTABLE
set -e
here=$(dirname "$0")
program=$2
case $1 in
bzip2)
  cat "$here"/* "$here"/../../COPYING > text
  "$program" -k -1 text
  "$program" -t text.bz2
  "$program" -dc text.bz2 | cmp - text
  yes repeated | head -c 20000 | "$program" -9 | "$program" -ds > /dev/null
  ;;
lua) "$program" "$here/lua.lua" ;;
sqlite) "$program" work.db < "$here/sqlite.sql" ;;
nginx | redis | memcached) /usr/bin/python3 "$here/servers.py" "$1" "$program" ;;
leveldb) "$program" database ;;
jq)
  # Each test compiles jq's own library again, so a sample of them is enough.
  for tests in jq onig; do awk -v RS= -v 'ORS=\n\n' 'NR % 30 == 0' "${program%/*}/tests/$tests.test"; done > sample.test
  "$program" --run-tests sample.test > results
  ;;
tmux)
  tmux() { "$program" -S "$PWD/socket" -f /dev/null "$@"; }
  trap 'tmux kill-server' EXIT
  tmux new-session -d -s work -x 80 -y 24 'seq 200; cat'
  tmux split-window -h cat \; split-window -v cat \; select-layout tiled \; new-window -n other cat
  tmux send-keys -t work:0.0 hello Enter \; copy-mode -t work:0.0 \; send-keys -t work:0.0 -X search-backward 42
  tmux set -g status-left '#{session_name}' \; bind-key x display-message hello \; set-buffer text \; paste-buffer
  tmux if-shell true 'rename-window renamed' \; choose-tree \; swap-pane -s work:0.0 -t work:0.1
  for list in sessions windows panes keys buffers; do tmux list-$list > /dev/null; done
  tmux capture-pane -p -t work:0.0 \; show-options -g \; kill-window -t work:1 > /dev/null
  ;;
ninja)
  cat > build.ninja <<'END'
pool one
  depth = 1
rule copy
  command = cp $in $out && echo "$out: extra" > $out.d
  description = COPY $out
  depfile = $out.d
  deps = gcc
rule join
  command = cat @$out.rsp 2> /dev/null || cat $in > $out
  rspfile = $out.rsp
  rspfile_content = $in
  pool = one
build out/a: copy source
build out/b: copy out/a | extra
build both: join out/a out/b
build all: phony both
default all
END
  echo text > source
  touch extra
  "$program" -j2 -d stats
  touch source
  "$program" -v -d explain
  for tool in 'targets all' graph deps compdb 'query both' commands recompact restat clean; do
    # shellcheck disable=SC2086
    "$program" -t $tool
  done
  ;;
git)
  export HOME="$PWD" GIT_CONFIG_NOSYSTEM=1 GIT_PAGER=cat GIT_EXEC_PATH="${program%/*}"
  export GIT_AUTHOR_NAME=test GIT_AUTHOR_EMAIL=test@example.org GIT_COMMITTER_NAME=test GIT_COMMITTER_EMAIL=test@example.org
  git() { "$program" "$@"; }
  git init -q -b main --template= work
  cd work
  cp "$here"/* .
  git add .
  git commit -qm first
  git checkout -qb side
  echo more >> lua.lua
  git mv sqlite.sql queries.sql
  git commit -qam second
  git checkout -q main
  sed -i 1d lua.lua
  git stash -q
  git stash pop -q
  git commit -qam third
  git merge -q --no-edit side
  git tag -am tagged v1
  git status
  git log --graph --stat -p -M
  git diff --word-diff HEAD~1
  git blame lua.lua
  git grep -n print
  git for-each-ref
  git describe
  git config user.note text
  git archive HEAD > ../archive.tar
  git gc -q
  git fsck
  ;;
esac
