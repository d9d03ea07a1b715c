#!/usr/bin/env bash
# Functions for the scripts that install tools. They read this file with `.`.

fail() {
  echo "${0##*/}: $1" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  has apt-get || fail "please install $*"
  echo "${0##*/}: installing $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}
