#!/usr/bin/env bash
# Installs face and ima from the path, from a git URL and from their packages, deletes the sources, and
# uses what was installed. It compiles each three times, so it stands apart from `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."
unset FACE_CHECKOUT

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$PWD/target/install-test

# A repository of the files as they are now, committed or not.
mkdir "$work/checkout" "$work/packages"
git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -xm -C "$work/checkout"
cd "$work/checkout"
git init -q
git add -A
git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -q -m test

# install_as WAY ARGUMENTS...: without optimisation, which would take most of the time.
install_as() {
  echo "installing from the $1: ${*:2}"
  cargo install --quiet --locked --debug --root "$work/$1" "${@:2}" --config profile.dev.debug=false \
    --config profile.dev.package.face.opt-level=0 --config profile.dev.package.ima.opt-level=0
}

install_as path --path .
install_as path --path abstract-machine
install_as git --git "file://$PWD" face ima
rm -rf "$CARGO_TARGET_DIR/package"
for package in face ima; do
  cargo package --quiet --locked --no-verify -p "$package"
  tar -xzmf "$CARGO_TARGET_DIR/package/$package"-*.crate -C "$work/packages"
done
cd "$work"
rm -rf checkout
for package in packages/*; do
  install_as package --path "$package"
done
rm -rf packages

for way in path git package; do
  (
    cd "$way"
    bin/face new tiny > /dev/null
    bin/face test tiny > /dev/null
    bin/face build --exe tiny -o tinyc
    ./tinyc tiny/sample.txt > sample.ass
    [[ $(bin/ima sample.ass | tail -n 1) == 120 ]]
  )
  echo "face and ima from the $way work"
done

# The package is the way most likely to lack a file of the chain.
package/bin/face bootstrap sources
