# Loading a hundred modules takes longer than a lab's test runs, so `moslab qemu` and `moslab test`
# each start from a bundle of src/cli/quick_COMMAND.ts in the user's cache. This is part of bin/moslab.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/moslab/$command$package
# It names the folder of the current bundle, and has the time of the newest source.
stamp=$cache/current

# Sets $bundle, after building it if need be. Once it is built, this starts no process.
find_bundle() {
  find_newest_source
  if [ ! -f "$stamp" ] || [ "$newest" -nt "$stamp" ] || [ "$newest" -ot "$stamp" ]; then
    build_bundle >/dev/null 2>&1 </dev/null || return 1
  fi
  read -r folder <"$stamp" || return 1
  bundle=$cache/$folder/quick_$command.js
  [ -f "$bundle" ]
}

find_newest_source() {
  newest=$package/src
  # npm replaces a package as a whole.
  case $package in */node_modules/*) return ;; esac
  for source in "$package"/src/*.ts "$package"/src/*/*.ts "$package"/src/*/*/*.ts; do
    if [ "$source" -nt "$newest" ]; then newest=$source; fi
  done
}

# Other runs may be starting, so each build has a folder of its own, and old ones get a day's grace.
# A bundle that cannot be built or started is stamped too, so that not every run tries again.
build_bundle() {
  mkdir -p "$cache" && built=$(mktemp -d "$cache/bundle.XXXXXX") || return 1
  find "$cache" -maxdepth 1 -name 'bundle.*' -mtime +0 -exec rm -rf {} +
  echo "${built##*/}" >"$built/stamp" && touch -r "$newest" "$built/stamp" || return 1
  run_bundler "$package/src/cli/quick_$command.ts" "$package/src/cli/run_tools.ts" \
    --packages=external --minify --outdir="$built" &&
    "$deno" run --allow-all --no-config --no-lock --no-npm "$built/quick_$command.js" --version ||
    rm -f "$built"/*.js
  mv -f "$built/stamp" "$stamp"
}

# Only the modules that are used go in, since package.json says that the others have no side effects.
run_bundler() {
  for esbuild in "$package"/../@esbuild/*/bin/esbuild "$package"/node_modules/@esbuild/*/bin/esbuild; do
    if [ -x "$esbuild" ]; then
      "$esbuild" --bundle --splitting --format=esm --platform=node "$@"
      return
    fi
  done
  "$deno" bundle --config "$package/deno.json" --code-splitting "$@"
}
