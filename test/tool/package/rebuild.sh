#!/usr/bin/env bash
# Changes a project step by step, and prints what each build checked.
set -eu
prefix=$1 work=$2 generator=$3
cp -r "$4" "$work"
cd "$work"

configure() { cmake -S . -B build -G "$generator" "-DCMAKE_PREFIX_PATH=$prefix" "$@" >/dev/null; }

build() {
  local outcome=passes
  cmake --build build >log 2>&1 || { grep -q crdt-diverges log && outcome=fails; } || outcome=$(cat log)
  echo "$1: $(sed -n 's/.*Checking CRDTs in //p' log | LC_ALL=C sort | tr '\n' ' ')$outcome"
}

configure && build "first build"
build "no change"
configure && build "configured again"
echo >>plain.cpp && build "a source"
echo >>Counter.h && build "a header"
configure -DBROKEN=other && build "another target's flags"
configure -DBROKEN=counter && build "flags that break a source"
configure -DBROKEN=register && build "flags that break a header library"
configure -DBROKEN=hidden && build "flags that break a conditional source"
