#!/usr/bin/env bash
# Goes from the Rust kernel to the compiler's fixpoint, and leaves the stages in target/bootstrap.
# Status 0 when the last two stages are the same, 1 when they differ or a stage fails, 2 on wrong usage.
set -euo pipefail
export LC_ALL=C

usage() {
  cat <<'END'
Usage: ./bootstrap.sh [--engine interpreter|native]

  face0 runs stage1      on face-src -> stage2.ass
  ima   runs stage2.ass  on face-src -> stage3.ass
  ima   runs stage3.ass  on face-src -> stage4.ass, which must equal stage3.ass

Environment:
  FACE_BIN       a folder with ready face0 and ima, to use instead of building them
  IMA_REFERENCE  another emulator, which must also turn stage3.ass into itself
END
}

engine=()
case "$*" in
  '') ;;
  '--engine interpreter' | '--engine native') engine=("$@") ;;
  -h | --help) usage; exit 0 ;;
  *) usage >&2; exit 2 ;;
esac

# These two may be relative to the caller's folder.
[[ ${FACE_BIN:-/} == /* ]] || FACE_BIN=$PWD/$FACE_BIN
[[ ${IMA_REFERENCE:-/} == /* || $IMA_REFERENCE != */* ]] || IMA_REFERENCE=$PWD/$IMA_REFERENCE
[[ $0 != */* ]] || cd "${0%/*}"

bin=${FACE_BIN:-${CARGO_TARGET_DIR:-target}/release}
out=target/bootstrap
# The stack for an emulator that ignores ";@stack". It fills all of it at start, so ask for little.
reference_words=20000000

# Asking cargo takes a good part of the chain's time, so look at the dates first.
is_fresh() {
  [[ -x $bin/$1 && -z $(find "$2/src" "$2/Cargo.toml" Cargo.toml Cargo.lock -newer "$bin/$1") ]]
}

# gather KIND FOLDER PATH: the sources below FOLDER/PATH, each behind "@@KIND name".
gather() (
  cd "$2"
  find -L "$3" -name '.?*' -prune -o -type f \( -name '*.face' -o -name '*.ass' \) -print | sort |
    awk -v kind="$1" '{
      file = $0; sub(/^\.\//, ""); print "@@" kind " " $0
      while ((getline line < file) > 0) print (substr(line, 1, 2) == "@@" ? " " line : line)
      close(file)
    }'
)

if command -v sha256sum > /dev/null; then sha256=(sha256sum); else sha256=(shasum -a 256); fi

# report NAME MAKER: one line on a stage, whose time is in $out/NAME.time.
report() {
  local seconds sum
  read -r seconds < "$out/$1.time"
  sum=$("${sha256[@]}" "$out/$1.ass")
  printf '%-13s %-22s %7s s %9d bytes  %s\n' "$1.ass" "$2" "$seconds" "$(wc -c < "$out/$1.ass")" "${sum%% *}"
  rm "$out/$1.time"
}

# make_stage NAME COMMAND...: runs a compiler on the compiler's source.
make_stage() {
  local name=$1 TIMEFORMAT=%3R
  shift
  if ! { time "$@" < "$out/compiler.input" > "$out/$name.ass" 2>&3; } 3>&2 2> "$out/$name.time"; then
    wait
    mv "$out/$name.ass" "$out/$name.failed"
    rm "$out/$name.time"
    echo "error: could not make $name.ass: '$*' failed" >&2
    exit 1
  fi
  # The previous stage's line, made meanwhile, comes first.
  wait
}

# must_equal_stage3 NAME
must_equal_stage3() {
  cmp -s "$out/stage3.ass" "$out/$1.ass" && return
  echo "error: stage3.ass and $1.ass differ:" >&2
  diff "$out/stage3.ass" "$out/$1.ass" | head -n 20 >&2 || true
  exit 1
}

if [[ -z ${FACE_BIN:-} ]] && ! { is_fresh face0 stage0 && is_fresh ima abstract-machine; }; then
  cargo build --release --locked -p face0 -p ima
  touch "$bin/face0" "$bin/ima"
fi

mkdir -p "$out"
rm -f "$out"/{stage[234],reference}.{ass,failed}
{
  echo '@@option --system'
  gather library face-src/library .
  gather file face-src compiler
} > "$out/compiler.input"

make_stage stage2 "$bin/face0" stage1
report stage2 'by stage1 on face0' &
make_stage stage3 "$bin/ima" ${engine[@]+"${engine[@]}"} "$out/stage2.ass"
report stage3 'by stage2.ass on ima' &
make_stage stage4 "$bin/ima" ${engine[@]+"${engine[@]}"} "$out/stage3.ass"
report stage4 'by stage3.ass on ima'
must_equal_stage3 stage4

if [[ -n ${IMA_REFERENCE:-} ]]; then
  make_stage reference "$IMA_REFERENCE" -p "$reference_words" "$out/stage3.ass"
  report reference 'by stage3.ass on peer'
  must_equal_stage3 reference
  echo "The reference emulator agrees: $IMA_REFERENCE"
fi
echo 'Fixpoint reached: stage3.ass and stage4.ass are identical.'
