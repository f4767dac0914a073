#!/usr/bin/env bash
# Packs the last build into build/cabpulse_VERSION_ARCH.deb, for the architectures named or else for both.
set -euo pipefail
umask 022
cd "$(dirname "$0")/.."

node_version=26.15.1
declare -A node_arch=([amd64]=x64 [arm64]=arm64) toolchain=([amd64]=x86_64-linux-gnu [arm64]=aarch64-linux-gnu)
version=$(node -p 'require("./package.json").version')
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "build-deb.sh: $1" >&2
  exit 1
}

need() {
  command -v "$1" >/dev/null || fail "$1 is missing; on Debian, run: sudo apt install $2"
}

# What is the same on every architecture.
gather() {
  local release=$1 parts
  mkdir "$release"
  mapfile -t parts < <(node -p 'require("./package.json").files.filter((part) => part[0] != "!").join("\n")')
  cp -R package.json package-lock.json README.md "${parts[@]}" "$release"
  rm -rf "$release/firmware-bridge/build"
  make --silent -C "$release/firmware-bridge"
  (cd "$release" && npm ci --omit=dev --include=optional --ignore-scripts --no-audit --no-fund --loglevel=error)
}

# The hardware modules are compiled against the very Node that will load them.
add_node() {
  local release=$1 arch=$2 node=$scratch/node-$2 tools=${toolchain[$2]}
  mkdir "$node" "$release/bin"
  tar -xzf "$node/$(cd "$node" && npm pack --silent "node-linux-${node_arch[$arch]}@$node_version")" -C "$node" --strip-components=1
  "$tools-strip" -o "$release/bin/node" "$node/bin/node"
  cp "$node/LICENSE" "$release/bin/node.LICENSE"
  (cd "$release" && CC=$tools-gcc CXX=$tools-g++ npm_config_nodedir=$node npm_config_arch=${node_arch[$arch]} \
    npm rebuild --loglevel=error epoll i2c-bus)
}

# Every file costs an SD card a synced write. Licences stay.
prune() {
  local release=$1 arch=$2
  find "$release"/node_modules/{epoll,i2c-bus}/build -type f ! -regex '.*/Release/[^/]*\.node' -delete
  find "$release/node_modules" -path '*/prebuilds/*' -type f \
    \( ! -path "*/linux-${node_arch[$arch]}/*" -o -name '*.musl.node' \) -delete
  find "$release"/{dist,node_modules} -type f ! -iname '*licen[cs]e*' \
    -regextype egrep -regex '.*\.(map|[cm]?ts|md|c|cc|cpp|h)' -delete
  rm -rf "$release"/node_modules/{.bin,*/test,*/benchmark,*/benchmarks,*/example,*/examples,kysely/dist/cjs}
  find "$release" -type d -empty -delete
}

[ $# -gt 0 ] || set -- amd64 arm64
for arch; do
  [ -n "${toolchain[$arch]:-}" ] || fail "$arch is not amd64 or arm64"
  need "${toolchain[$arch]}-g++" "g++-${toolchain[$arch]//_/-}"
done
need avr-gcc 'gcc-avr avr-libc'
need make make
need python3 python3
need dpkg-deb dpkg

gather "$scratch/common"
mkdir -p build
for arch; do
  root=$scratch/$arch
  release=$root/usr/lib/cabpulse/release
  cp -R packaging/files "$root"
  cp -a "$scratch/common" "$release"
  add_node "$release" "$arch"
  prune "$release" "$arch"
  chmod -R go=u-w "$root"
  (cd "$root" && find lib usr -type f -exec md5sum {} + >DEBIAN/md5sums)
  printf 'Version: %s\nArchitecture: %s\nInstalled-Size: %s\n' "$version" "$arch" "$(du -sk "$root" | cut -f1)" >>"$root/DEBIAN/control"
  # A Pi unpacks zstd several times faster than xz.
  dpkg-deb --root-owner-group -Zzstd -z12 --build "$root" "build/cabpulse_${version}_$arch.deb"
done
