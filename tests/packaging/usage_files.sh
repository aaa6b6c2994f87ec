#!/usr/bin/env bash
# Every command and flag of `relc --help` must be in the man page and the manual, and be offered by
# each shell.
source "$(dirname "$0")/common.sh"
made=$build/packaging
export PATH=$build:$PATH HOME=$work LC_ALL=C.UTF-8
touch model.rel

# Each gives the words that its shell offers after the text.
offered_by_bash() {
  source "$made/relc.bash"
  read -ra COMP_WORDS <<<"$1"
  [[ $1 != *' ' ]] || COMP_WORDS+=("")
  COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
  _relc || true
  printf '%s\n' "${COMPREPLY[@]}"
}

offered_by_fish() {
  fish --no-config -c 'source $argv[1]; complete -C $argv[2]' "$made/relc.fish" "$1" | cut -f1
}

# zsh completes only at a terminal, where this presses the key that lists the matches.
offered_by_zsh() {
  MADE=$made timeout 60 zsh -f -s "$1" <<'SCRIPT' | tr -s ' \r' '\n'
zmodload zsh/zpty
zpty shell 'TERM=dumb zsh -f -i'
zpty -w shell 'fpath=($MADE $fpath); autoload -U compinit; compinit -u; LISTMAX=1000; stty columns 200 rows 500
list() { zle list-choices; zle -R; zle -I; print FINI""SHED; }; zle -N list; bindkey "^T" list; print REA""DY'
zpty -r shell text '*READY*'
zpty -w -n shell "$1"$'\C-T'
zpty -r shell text '*FINISHED*'
zpty -d shell
print -r -- $text
SCRIPT
}

# has_all WHAT WORD... <LINES
has_all() {
  local lines word
  lines=$(cat)
  for word in "${@:2}"; do grep -qxF -- "$word" <<<"$lines" || fail "$1 lacks $word"; done
}

mapfile -t flags < <(relc --help | sed -nE 's/^  (-.,)?(--[a-z-]+).*/\2/p')
mapfile -t commands < <(relc --help | sed -nE 's/^  relc ([a-z]+).*/\1/p')
((${#flags[@]} > 20 && ${#commands[@]} > 2)) || fail "the help was not understood"

for shell in bash fish zsh; do
  "offered_by_$shell" 'relc --' | has_all "$shell" "${flags[@]}"
  "offered_by_$shell" 'relc ' | has_all "$shell" "${commands[@]}" model.rel
  "offered_by_$shell" 'relc --color ' | has_all "$shell" auto always never
  "offered_by_$shell" 'relc help mt' | has_all "$shell" mttf
done

MANWIDTH=200 man --warnings=w -l "$made/relc.1" 2>warnings | tr -s ' ,' '\n' |
  has_all "the man page" "${flags[@]}" "${commands[@]}"
diff /dev/null warnings
grep -ohE -- '--[a-z-]+' "$root"/docs/*.md | has_all "the manual" "${flags[@]}"
