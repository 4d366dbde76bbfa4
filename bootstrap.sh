#!/usr/bin/env bash
# Goes from the Rust kernel to the compiler's fixpoint, and says what is at fault when it cannot.
# Status 0 on success, 1 on any failure, 2 on wrong usage.
#
# `face bootstrap` holds this text and runs it too. So it is one file, and needs no Rust but face0 and ima,
# which build whatever state face-src is in.
set -euo pipefail
export LC_ALL=C
unset CDPATH IMA_LIKE

usage() {
  cat <<'END'
Usage: ./bootstrap.sh [--test] [--from STAGE.ass] [--engine E] [--through-c] [--compare PROGRAM...]

  face0 runs stage1      on face-src -> stage2.ass
  ima   runs stage2.ass  on face-src -> stage3.ass
  ima   runs stage3.ass  on face-src -> stage4.ass, which must equal stage3.ass

The stages replace those in target/bootstrap only if everything succeeds.

Options:
  --test                also run tests/programs with the new compiler
  --from STAGE.ass      make stage2.ass with this ready compiler instead of stage1
  --compare PROGRAM...  say what the new compiler writes differently from the last good one
  --engine E            interpreter or native
  --through-c           also turn the compiler into C, whose executable must write stage3.ass too

Environment:
  CC             the C compiler for --through-c, with its flags; cc by default
  FACE_BIN       a folder with ready face0 and ima, to use instead of building them
  IMA_REFERENCE  another emulator, which must also turn stage3.ass into itself
END
}

# The last good compiler, and the stages of a run that failed since.
readonly good=target/bootstrap failed=target/bootstrap/failed
# The stack for an emulator that ignores ";@stack". It fills all of it at start, so ask for little.
readonly reference_words=20000000
# A program runs on when it has taken so many steps for each byte of the compiler's source: several times
# what stage 2 needs. Counting slows the machine, so a stage first gets some processor time without it.
readonly steps_per_byte=7500 uncounted_seconds=4
# face0 cannot count its steps.
readonly face0_seconds=10
readonly most_output_kib=262144 most_message_lines=100 most_names=30 most_failures=10
# The status of a process that met its limit of processor time.
readonly out_of_time=152

die() {
  echo "error: $1" >&2
  exit "${2:-1}"
}

# ---- The command line and the tools

absolute() { if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi; }

read_arguments() {
  engine='' testing='' through_c='' from='' compared=()
  while (($#)); do
    case $1 in
      --test) testing=yes ;;
      --through-c) through_c=yes ;;
      --engine)
        [[ ${2:-} == interpreter || ${2:-} == native ]] || die '--engine takes interpreter or native' 2
        engine=$2; shift ;;
      --from)
        [[ ${2:--} != -* ]] || die '--from takes the assembly of a compiler' 2
        [[ -f $2 && -r $2 ]] || die "cannot read $2"
        from=$(absolute "$2"); shift ;;
      --compare)
        [[ ${2:--} != -* ]] || die '--compare takes one or more programs' 2
        while [[ ${2:--} != -* ]]; do
          [[ -r $2 ]] || die "cannot read $2"
          compared+=("$2"); shift
        done ;;
      -h | --help) usage; exit 0 ;;
      *) usage >&2; die "unexpected argument '$1'" 2 ;;
    esac
    shift
  done
}

# Messages put $shown before a path, so that it leads to its file from the caller's folder.
enter_folder() {
  local folder=.
  caller=$PWD shown=''
  [[ $0 != */* ]] || folder=${0%/*}
  folder=${FACE_HOST_FOLDER:-$folder}
  [[ $folder -ef . ]] || shown=${folder%/}/
  [[ ${FACE_BIN:-/} == /* ]] || FACE_BIN=$PWD/$FACE_BIN
  [[ ${IMA_REFERENCE:-/} == /* || $IMA_REFERENCE != */* ]] || IMA_REFERENCE=$PWD/$IMA_REFERENCE
  cd -- "$folder"
  [[ -d face-src/compiler && -d face-src/library ]] || die "${shown}face-src needs compiler/ and library/"
  [[ -n $from || -f stage1/face.grammar ]] || die "cannot read ${shown}stage1/face.grammar"
}

need() {
  local tool
  for tool; do
    command -v "$tool" > /dev/null || die "the bootstrap needs \`$tool\`, which cannot be found"
  done
}

# Asking cargo takes a good part of the chain's time, so look at the dates first.
is_fresh() {
  [[ -x $bin/$1 && -z $(find "$2/src" "$2/Cargo.toml" Cargo.toml Cargo.lock -newer "$bin/$1") ]]
}

find_tools() {
  need awk cat cmp diff find head mkdir mv rm sort wc
  sha256=(sha256sum)
  if ! command -v sha256sum > /dev/null && command -v shasum > /dev/null; then sha256=(shasum -a 256); fi
  need "${sha256[0]}"
  if [[ -n ${FACE_HOST:-} ]]; then
    # `face bootstrap` lends the kernel and the machine that it holds.
    face0=("$FACE_HOST" face0) ima=("$FACE_HOST" ima)
  else
    bin=${FACE_BIN:-${CARGO_TARGET_DIR:-target}/release}
    if [[ -z ${FACE_BIN:-} ]] && ! { is_fresh face0 stage0 && is_fresh ima abstract-machine; }; then
      need cargo touch
      cargo build --release --locked -p face0 -p ima || die 'cargo could not build face0 and ima'
      touch "$bin/face0" "$bin/ima"
    fi
    face0=("$bin/face0") ima=("$bin/ima")
  fi
  need "${ima[0]}"
  [[ -n $from ]] || need "${face0[0]}"
  [[ -z $engine ]] || ima+=(--engine "$engine")
}

same() {
  local status=0
  cmp -s "$1" "$2" || status=$?
  ((status < 2)) || die "\`cmp\` failed with status $status"
  return $status
}

# ---- The compiler's input

# gather KIND FOLDER PATH [PATTERN]: the sources at FOLDER/PATH, each behind "@@KIND name", as
# cli/gather.rs has them. PATTERN adds other files.
gather() (
  cd "$2"
  find -L "$3" -name '.?*' ! -path "$3" -prune -o \
    -type f \( -name '*.face' -o -name '*.ass' -o -name "${4:-*.ass}" -o -path "$3" \) -print | sort |
    awk -v kind="$1" '{
      file = $0; sub(/^\.\//, ""); whole = 0
      if (file ~ /\.ass$/) { while ((getline line < file) > 0) if (line ~ /^;@stack/) whole = 1; close(file) }
      if (whole) next
      print "@@" kind " " $0
      while ((getline line < file) > 0) print (substr(line, 1, 2) == "@@" ? " " line : line)
      close(file)
    }'
)

gather_compiler() {
  echo '@@option --system'
  gather library "$1/library" . "${2:-}"
  gather file "$1" compiler
}

# library_of FOLDER: the library that the stages in FOLDER were made with.
library_of() { awk '/^@@file / { exit } !/^@@option /' "$1/compiler.input"; }

# ---- Executors. Each takes PROGRAM INPUT OUTPUT, and leaves the messages in OUTPUT.log.

# limited SECONDS COMMAND...: these are seconds of the processor, so a busy machine does not use them up.
limited() (
  { ulimit -S -c 0; ulimit -S -t "$1"; ulimit -S -f $most_output_kib; } 2> /dev/null || true
  # Without this signal, writing too much is an error that ima reports with a backtrace.
  trap '' XFSZ
  exec "${@:2}"
)

on_face0() { limited $face0_seconds "${face0[@]}" "$1" < "$2" > "$3" 2> "$3.log"; }

on_reference() { "$IMA_REFERENCE" -p $reference_words "$1" < "$2" > "$3" 2> "$3.log"; }

on_processor() { "$1" < "$2" > "$3" 2> "$3.log"; }

# At the limit of steps, ima names the procedures that the program is in. More arguments are flags for ima.
on_counting_ima() {
  limited hard "${ima[@]}" --max-steps "$most_steps" "${@:4}" "$1" < "$2" > "$3" 2> "$3.log"
}

on_ima() {
  local status=0
  if [[ $engine != interpreter ]]; then
    limited $uncounted_seconds "${ima[@]}" "$1" < "$2" > "$3" 2> "$3.log" || status=$?
    ((status == out_of_time)) || return $status
  fi
  on_counting_ima "$@"
}

# ---- Messages

# Copies messages, with whole paths for the compiler's names, which start inside face-src.
with_whole_paths() {
  shown=$shown work=$work awk -v failed=$failed -v most=$most_message_lines '
    NR > most { if (NR == most + 1) print "  ..."; next }
    /^ *[0-9]* \|/ { print; next }
    {
      sub(/ \(see --max-steps\)/, ""); done = ""; rest = " " $0; work = ENVIRON["work"]
      if (at = index(rest, work)) rest = substr(rest, 1, at - 1) failed substr(rest, at + length(work))
      while (match(rest, /[ (`](compiler|library|stage1|target|tests)\/[^ :]*\.[a-z]/)) {
        done = done substr(rest, 1, RSTART) ENVIRON["shown"]; rest = substr(rest, RSTART + 1)
        if (rest ~ /^(compiler|library)/) done = done "face-src/"
      }
      print substr(done rest, 2)
    }' "$@"
}

show() { with_whole_paths "$@" >&2; }

fail() {
  printf 'error: %s\n' "$1" >&2
  (($# == 1)) || printf '  %s\n' "${@:2}" >&2
  [[ ! -s $good/stage3.ass ]] || echo "  The last good compiler is still $shown$good/stage3.ass." >&2
  echo "  What this run made is in $shown$failed." >&2
  exit 1
}

# list_differences OLD NEW EXACT: the procedures that differ, then the first difference; status 1 for none.
# Unless EXACT is 1, places in the source are left out, and the labels and global cells of each procedure are
# numbered afresh, since one change shifts all the later ones.
list_differences() {
  awk -v exact="$3" -v most=$most_names '
    function quoted(text) { sub(/^[^"]*"/, "", text); sub(/"[^"]*$/, "", text); return text }
    function excerpt(side, name, first,   i) {
      print "  " ARGV[side] ((side, name, first) in at ? ":" at[side, name, first] : ": nothing more")
      for (i = first; i < first + 4 && i <= size[side, name]; i++)
        print "    | " raw[side, at[side, name, i]]
    }
    FNR == 1 { side = FILENAME == ARGV[1] ? 1 : 2; name = "(start)"; file = line = ""; split("", number) }
    /^;@proc / { name = quoted($0); split("", number); if (!exact) next }
    /^;@file / { file = quoted($0) }
    /^;@line / { line = $2 }
    !exact && /^(;@(file|line|enter|leave)|$)/ { next }
    {
      if (!(name in known)) { known[name]; names[++all] = name }
      text = ""; rest = raw[side, FNR] = $0
      while (!exact && rest !~ /^[^"]*WSTR/ && match(rest, /[A-Za-z]\.[0-9]+|[0-9]+\(GB\)/)) {
        word = substr(rest, RSTART, RLENGTH)
        if (!(word in number)) number[word] = ++used[side, name]
        text = text substr(rest, 1, RSTART - 1) "<" number[word] ">"; rest = substr(rest, RSTART + RLENGTH)
      }
      i = ++size[side, name]; code[side, name, i] = text rest; at[side, name, i] = FNR
      if (line > 0) place[side, name, i] = file ":" line
    }
    END {
      for (n = 1; n <= all; n++) {
        name = names[n]; old = size[1, name] + 0; new = size[2, name] + 0
        for (i = 1; i <= old && i <= new && code[1, name, i] == code[2, name, i]; i++) continue
        if (i > old && i > new) continue
        if (++found == 1) { first_name = name; first = i }
        if (found <= most) list = list sprintf("  %-36s %5d -> %d lines\n", name, old, new)
      }
      if (!found) exit 1
      printf "%d %s:\n%s", found, (found == 1 ? "procedure differs" : "procedures differ"), list
      if (found > most) print "  and " found - most " more"
      where = place[2, first_name, first]
      print "The first difference is in " first_name (where == "" ? "" : ", at " where) ":"
      excerpt(1, first_name, first); excerpt(2, first_name, first)
    }' "$1" "$2"
}

differences() { list_differences "$1" "$2" 0 || list_differences "$1" "$2" 1 || true; }

# ---- The chain

# report NAME MAKER: one line on a stage, whose time is in NAME.time.
report() {
  local seconds sum file=$work/$1.ass
  read -r seconds < "$work/$1.time"
  sum=$("${sha256[@]}" < "$file")
  printf '%-13s %-22s %7s s %9d bytes  %s\n' "$1.ass" "$2" "$seconds" "$(wc -c < "$file")" "${sum%% *}"
}

# make_stage NAME MAKER EXECUTOR COMPILER: runs a compiler on the compiler's source. On a failure, $trouble
# says how it ended.
make_stage() {
  local status=0 file=$work/$1.ass TIMEFORMAT=%3R
  { time "$3" "$4" "$source" "$file"; } 2> "$work/$1.time" || status=$?
  # The previous stage's line, made meanwhile, comes first.
  wait
  if ((status == 0)) && [[ -s $file ]]; then
    report "$1" "$2" &
    return
  fi
  log=$file.log trouble="failed with status $status"
  if ((status == 0)); then
    trouble='wrote nothing'
  elif ((status == out_of_time)); then
    trouble='ran on, and was stopped'
    : > "$log"
  elif [[ $(head -n $most_message_lines "$log") == *'has not ended after'* ]]; then
    trouble='ran on, and was stopped'
  elif (($(wc -c < "$file") >= most_output_kib * 1024)); then
    trouble="wrote $((most_output_kib / 1024)) MiB, and was stopped"
  fi
  return 1
}

# Asks the last good compiler about the source. $opinion is accepts, refuses, or none if it cannot tell.
ask_last_good() {
  opinion=none
  [[ -s $good/stage3.ass ]] || return 0
  if on_ima $good/stage3.ass "$source" "$work/by-last-good.ass"; then
    opinion=accepts
  elif is_refusal "$work/by-last-good.ass.log"; then
    opinion=refuses
  fi
}

# A compiler that refuses a text marks a line of it; one that breaks down leaves a backtrace.
is_refusal() {
  awk '/: error/ { error = 1 } /^ +[0-9]+ \|/ && error { marked = 1 }
    /^  (in .* )?at .*:[0-9]+$|^target\// { broken = 1 } END { exit broken || !marked }' "$1"
}

# explain_stage2 MAKER
explain_stage2() {
  local headline="could not make stage2.ass: $1 $trouble" said
  said=$(head -n 1 "$log")
  if [[ -z $from && ($said == stage1* || $trouble != failed*) ]]; then
    show "$log"
    fail "$headline" "The fault is in ${shown}stage1, not in face-src."
  fi
  ask_last_good
  if [[ $opinion == refuses ]]; then
    show "$work/by-last-good.ass.log"
    # The old compiler may stumble on a construct that is newer than itself.
    if [[ $(< "$work/by-last-good.ass.log") != *"${said%:[0-9]*: error*}:"* || $said == *stage1/* ]]; then
      echo "note: $1 has another complaint:" >&2
      show "$log"
    fi
    fail "$headline" 'The source is at fault. The last good compiler explains it above.'
  fi
  show "$log"
  if [[ $opinion == accepts && -z $from ]]; then
    fail "$headline" 'The last good compiler accepts the source, so stage1 lacks something that it uses.' \
      "Add that to stage1, or do without stage1: --from $shown$good/stage3.ass"
  elif [[ $opinion == accepts ]]; then
    fail "$headline" "The last good compiler accepts the source, so the fault is in $1."
  fi
  fail "$headline" "The source is at fault, unless it uses something that $1 does not know."
}

# explain_stage3 MAKER-OF-STAGE-2
explain_stage3() {
  local headline="could not make stage3.ass: stage 2 $trouble" second=$work/second-try.ass
  ask_last_good
  if [[ $opinion == refuses ]] && is_refusal "$log"; then
    show "$work/by-last-good.ass.log"
    same "$log" "$work/by-last-good.ass.log" || { echo 'note: stage 2 says:' >&2; show "$log"; }
    fail "$headline" 'The source is at fault. The last good compiler explains it above.'
  elif [[ $opinion == refuses ]]; then
    show "$work/by-last-good.ass.log" "$log"
    fail "$headline" "The source is at fault: it has an error that $1 does not look for."
  fi
  show "$log"
  if [[ $opinion == none ]] && is_refusal "$log"; then
    fail "$headline" "The source is at fault: it has an error that $1 does not look for."
  elif [[ $opinion == none ]]; then
    fail "$headline" "Stage 2 is face-src as $1 translates it, so the source is at fault, unless $1 is."
  elif on_counting_ima "$work/by-last-good.ass" "$source" "$second" && [[ -s $second ]]; then
    fail "$headline" 'This same source runs well as the last good compiler translates it,' \
      "so the code generated by $1 is at fault."
  fi
  fail "$headline" 'The source is at fault: it fails too as the last good compiler translates it.'
}

# blame_generated_code HEADLINE
blame_generated_code() {
  fail "$1" 'Stage 2 ran this same source well, so the generated code is at fault: the compiler translates' \
    'itself wrongly. The place where it fails may be innocent: look at what changed in making code.'
}

must_equal_stage3() {
  wait
  same "$work/stage3.ass" "$work/$1.ass" && return
  echo "error: stage3.ass and $1.ass differ" >&2
  differences "$work/stage3.ass" "$work/$1.ass" | show
  return 1
}

# The kernel passes over a label that has no entry, so stage1 would go wrong far from the cause.
check_stage1_labels() {
  local missing
  missing=$(awk -v shown="$shown" -v quoted="'[^']*'" '
    FILENAME ~ /face$/ {
      if (split($0, words, /[][]/) > 1 && words[1] ~ /^[a-z_]+$/) known[words[2]]
      if (split($0, words, /[(;]/) > 1 && words[1] ~ /analyse$/) known[words[2]]
      if (match($0, /(given|\)) = [a-z_]+ :/) && split(substr($0, RSTART), words, " ")) known[words[3]]
      next
    }
    { gsub(quoted, ""); sub(/--.*/, "") }
    { while (match($0, /\/[A-Za-z][A-Za-z0-9_]*/)) {
        label = substr($0, RSTART + 1, RLENGTH - 1); $0 = substr($0, RSTART + RLENGTH)
        if (label in known) continue
        print shown FILENAME ":" FNR ": error: stage1 has no entry for the alternative `" label "`"
        print "  Add `generate[" label "] = …` beside its like in " shown "stage1/*.face, or `declare[" label \
          "]` for a global."
    } }' stage1/*.face stage1/face.grammar)
  [[ -z $missing ]] && return
  echo "$missing" >&2
  fail 'could not make stage2.ass' "The fault is in ${shown}stage1, not in face-src."
}

run_chain() {
  local maker=stage1 start=('by stage1 on face0' on_face0 stage1)
  [[ -z $from ]] || maker=${from#"$caller"/} start=("by ${from##*/} on ima" on_ima "$from")
  [[ -n $from ]] || check_stage1_labels
  make_stage stage2 "${start[@]}" || explain_stage2 "$maker"
  make_stage stage3 'by stage2.ass on ima' on_ima "$work/stage2.ass" || explain_stage3 "$maker"
  if ! make_stage stage4 'by stage3.ass on ima' on_ima "$work/stage3.ass"; then
    show "$log"
    blame_generated_code "could not make stage4.ass: stage 3 $trouble"
  fi
  must_equal_stage3 stage4 ||
    fail 'no fixpoint' 'Stages 2 and 3 are the same source, yet they write different code, so the generated' \
      "code is at fault: the compiler translates itself wrongly (or $maker does)."
  # Warnings, which both stages gave.
  [[ ! -s $work/stage4.ass.log ]] || show "$work/stage4.ass.log"
}

# cross_check NAME WHO MAKER EXECUTOR COMPILER: the compiler, run in another way, must write stage3.ass too.
cross_check() {
  if ! make_stage "$1" "${@:3}"; then
    show "$log"
    fail "could not make $1.ass: $2 $trouble" "Stage 3 runs well on ima."
  fi
  must_equal_stage3 "$1" || fail "$2 disagrees with ima"
}

check_through_c() {
  local cc
  read -r -a cc <<< "${CC:-cc}"
  need "${cc[0]}"
  { echo '@@option --target=c'; gather_compiler face-src '*.[ch]'; } > "$work/c.input"
  if ! on_ima "$work/stage3.ass" "$work/c.input" "$work/compiler.c"; then
    show "$work/compiler.c.log"
    fail 'stage 3 could not turn the compiler into C'
  fi
  "${cc[@]}" -std=c11 "$work/compiler.c" -o "$work/compiler" || fail "${cc[0]} refuses compiler.c"
  cross_check through-c 'the compiler in C' 'by the compiler in C' on_processor "$work/compiler"
  echo "The compiler in C agrees, built by ${cc[*]}"
}

# ---- --test. The top of tests/programs.rs explains the files.

# try_program STEM SCRATCH [OPTION]: says what is wrong with one run of a test program, if anything is.
try_program() {
  local stem=$1 scratch=$2 status=0 wanted=0 input=/dev/null output=/dev/null expected='' messages line
  [[ ! -f $stem.in ]] || input=$stem.in
  [[ ! -f $stem.out ]] || output=$stem.out
  [[ ! -f $stem.warn ]] || expected=$stem.warn
  [[ ! -f $stem.err ]] || expected=$stem.err wanted=1
  { [[ -z ${3:-} ]] || echo "@@option $3"; cat "$work/library" "$scratch.source"; } > "$scratch.input"
  : > "$scratch.out"
  : > "$scratch.out.log"
  on_ima "$work/stage3.ass" "$scratch.input" "$scratch.ass" &&
    on_counting_ima "$scratch.ass" "$input" "$scratch.out" --allow-files || status=$?
  messages=$(cat "$scratch.ass.log" "$scratch.out.log")
  if ((status != wanted)); then
    printf 'it ends with status %d, not %d\n%s\n' $status $wanted "$messages"
  elif ! same "$output" "$scratch.out"; then
    diff -a -u -L "$stem.out" -L 'its output' "$output" "$scratch.out" || true
  elif [[ -z $expected ]]; then
    [[ -z $messages ]] || printf 'it should have no message\n%s\n' "$messages"
  else
    while IFS= read -r line || [[ -n $line ]]; do
      [[ $messages == *"$line"* ]] || { printf 'its messages lack: %s\n%s\n' "$line" "$messages"; break; }
      messages=${messages#*"$line"}
    done < "$expected"
  fi
}

# try_programs WORKER STEM...: leaves a file in $work/failures for each program that fails.
try_programs() {
  local scratch=$work/test-$1 stem program option method failures
  for stem in "${@:2}"; do
    failures=("$work"/failures/*)
    ((${#failures[@]} < most_failures)) || break
    program=$stem
    [[ -d $stem ]] || program=$stem.face
    [[ -e $program ]] || die "$shown$program is missing"
    gather file . "$program" > "$scratch.source"
    local options=('' --no-optimise) methods=()
    [[ ! -f $stem.methods ]] || read -r -d '' -a methods < "$stem.methods" || true
    for method in ${methods[@]+"${methods[@]}"}; do options+=("--method=$method"); done
    for option in "${options[@]}"; do
      try_program "$stem" "$scratch" "$option" > "$scratch.verdict"
      [[ -s $scratch.verdict ]] || continue
      { echo "FAILED $program $option"; head -n 20 "$scratch.verdict"; } > "$work/failures/${stem//\//-}"
      break
    done
  done
}

run_tests() {
  local stems=() stem workers worker i share jobs=() failures
  while IFS= read -r stem; do stems+=("$stem"); done < <(
    find tests/programs -mindepth 2 -maxdepth 2 ! -name '.*' | awk '{ sub(/\.[^.\/]*$/, "") } 1' | sort -u)
  ((${#stems[@]})) || fail "there is no program in ${shown}tests/programs"
  library_of "$work" > "$work/library"
  mkdir "$work/failures"
  workers=$(getconf _NPROCESSORS_ONLN 2> /dev/null) || workers=1
  for ((worker = 0; worker < workers && worker < ${#stems[@]}; worker++)); do
    share=()
    for ((i = worker; i < ${#stems[@]}; i += workers)); do share+=("${stems[i]}"); done
    try_programs $worker "${share[@]}" &
    jobs+=($!)
  done
  for worker in "${jobs[@]}"; do wait "$worker" || { wait; fail 'the tests could not be run'; }; done
  failures=("$work"/failures/*)
  if [[ -e ${failures[0]} ]]; then
    for stem in "${failures[@]}"; do show "$stem"; done
    local count=${#failures[@]}
    ((count < most_failures)) || count="at least $count"
    fail "$count of the ${#stems[@]} test programs failed" \
      'The compiler reproduces itself, but it or its library is wrong: the source is at fault.'
  fi
  echo "All ${#stems[@]} test programs pass."
}

# ---- --compare

# moved WHAT OLD NEW
moved() {
  awk -v what="$1" -v old="$2" -v new="$3" 'BEGIN {
    change = old == new ? "same" : old > 0 && new > 0 ? sprintf("%+.2f%%", 100 * (new - old) / old) : ""
    printf "  %-20s %12s -> %-12s %s\n", what, old, new, change }'
}

# cycles_of FILE: takes off the line that `ima -s` adds after the output, and gives its cycles.
cycles_of() {
  awk -v rest="$1.rest" '/Nombre d.instructions/ { cycles = $NF; sub(/Nombre d.instructions.*/, "") }
    { print > rest } END { printf "" > rest; print (cycles == "" ? "none" : cycles) }' "$1"
}

# measure SIDE FOLDER PROGRAM INPUT...: compiles with the stage 3 in FOLDER and its library, and runs the
# result on each input. Sets $figures to its instructions, bytes and cycles.
measure() {
  local file=$work/$1 input cycles total=0 instructions
  if [[ -d $3/library/standard && -d $3/compiler ]]; then
    gather_compiler "$3"
  else
    library_of "$2"
    gather file "$caller" "${3#"$caller"/}"
  fi > "$file.input"
  on_ima "$2/stage3.ass" "$file.input" "$file.ass" || return 1
  : > "$file.results"
  for input in "${@:4}"; do
    on_counting_ima "$file.ass" "$input" "$file.out" -s --allow-files || echo $? >> "$file.results"
    cycles=$(cycles_of "$file.out")
    cat "$file.out.rest" >> "$file.results"
    if [[ $cycles == none || $total == none ]]; then total=none; else total=$((total + cycles)); fi
  done
  instructions=$(awk '!/^[ \t]*(;|$)|^[^ \t]*:[ \t]*(;|$)/ { n++ } END { print n + 0 }' "$file.ass")
  figures=("$instructions" $(($(wc -c < "$file.ass"))) "$total")
}

compare() {
  local program=${1%/} inputs=() file old on='on its samples'
  [[ $program == /* ]] || program=$caller/$program
  for file in "$program"/samples/*; do
    [[ ! -f $file || $file == *.in || $file == *.out || $file == *.err ]] || inputs+=("$file")
  done
  if [[ -f ${program%.face}.in ]]; then
    inputs=("${program%.face}.in") on='on its input'
  elif [[ $program -ef face-src ]]; then
    inputs=("$source") on='on itself'
  elif ((${#inputs[@]} == 0)); then
    inputs=(/dev/null) on='on no input'
  fi
  if ! measure old $good "$program" "${inputs[@]}"; then figures=(none none none); fi
  old=("${figures[@]}")
  if ! measure new "$work" "$program" "${inputs[@]}"; then
    show "$work/new.ass.log"
    fail "the new compiler does not compile $1"
  elif [[ ${old[0]} == none ]]; then
    echo "$1: only the new compiler compiles it"
  elif same "$work/old.ass" "$work/new.ass"; then
    echo "$1: the same code"
  else
    file=$good/compared/${program##*/}
    mkdir -p "$file"
    mv "$work"/{old,new}.ass "$file"
    echo "$1: $(differences "$file"/{old,new}.ass | with_whole_paths)"
    same "$work/old.results" "$work/new.results" || echo "warning: $1 gives another result $on" >&2
  fi
  moved 'size in instructions' "${old[0]}" "${figures[0]}"
  moved 'size in bytes' "${old[1]}" "${figures[1]}"
  moved "cycles $on" "${old[2]}" "${figures[2]}"
}

# ---- One run. Everything is made in $work, which a failure turns into $failed.

set_aside() {
  wait
  [[ -d $work ]] || return 0
  rm -rf $failed
  mv "$work" $failed
}

promote() {
  local made=("$work"/stage[234].ass "$source")
  # The compiler and its library must not be parted by an interrupt.
  trap '' INT TERM HUP
  if [[ -f $work/reference.ass ]]; then made+=("$work/reference.ass"); fi
  mv -f "${made[@]}" $good
  rm -rf "$work" $failed
}

read_arguments "$@"
enter_folder
find_tools
[[ -z $testing || -d tests/programs ]] || die "--test needs the folder ${shown}tests/programs"
[[ ${#compared[@]} == 0 || -s $good/stage3.ass && -s $good/compiler.input ]] ||
  die 'there is no last good compiler to compare with: bootstrap once before the change'

work=$good/run-$$ source=$good/run-$$/compiler.input
mkdir -p "$work"
trap set_aside EXIT
gather_compiler face-src > "$source"
most_steps=$((steps_per_byte * $(wc -c < "$source")))

run_chain
if [[ -n ${IMA_REFERENCE:-} ]]; then
  cross_check reference "$IMA_REFERENCE" 'by stage3.ass on peer' on_reference "$work/stage3.ass"
  echo "The reference emulator agrees: $IMA_REFERENCE"
fi
[[ -z $through_c ]] || check_through_c
[[ -z $testing ]] || run_tests
for program in ${compared[@]+"${compared[@]}"}; do compare "$program"; done
promote
echo 'Fixpoint reached: stage3.ass and stage4.ass are identical.'
