#!/usr/bin/env bash
# neovim.sh RELC: edits a model in Neovim, with the plugin and the language server.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/my modèles"
export RELC=$1 XDG_CACHE_HOME=$work XDG_DATA_HOME=$work XDG_STATE_HOME=$work LC_ALL=C.UTF-8
export PLUGIN=$here/../../../../editors/neovim SCRIPT=$here/neovim.lua
cd "$work/my modèles"
timeout 60 nvim --headless --clean -n \
  --cmd 'lua vim.opt.runtimepath:append(vim.env.PLUGIN); vim.g.relc_program = vim.env.RELC' \
  -c 'lua dofile(vim.env.SCRIPT)' -c 'cquit' </dev/null
