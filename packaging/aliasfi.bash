# Completion for aliasfi. The words come from its --help, so they cannot fall out of date.
_aliasfi() {
  local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices=
  # Bash makes three words of --solver=ssa.
  [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $word == = ]] && word=
  if ((COMP_CWORD == 1)); then
    choices="$("${COMP_WORDS[0]}" --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p') --help --version"
  elif [[ $word == -* ]]; then
    choices=$("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" --help 2> /dev/null | grep -oE '^  (-.,)?--[a-z-]+' | grep -oE -- '--.*')
  elif [[ $option == --solver || $option == --ssa-base || $option == --format || $option == --memory ]]; then
    choices=$("${COMP_WORDS[0]}" "${COMP_WORDS[1]}" "$option=?" 2>&1 | sed -n 's/.*the valid ones are //p' | tr -d ,)
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _aliasfi aliasfi
