# shellcheck shell=bash
# Provides what the checks need.

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_package() {
  as_root apt-get update --quiet
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "$1"
}

# For a program whose Debian package has its name.
need_program() {
  if ! command -v "$1" >/dev/null; then install_package "$1"; fi
}

answers() {
  (: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null
}

await_port() {
  for _ in {1..60}; do
    if answers "$1"; then return; fi
    sleep 1
  done
  echo "Nothing answers on port $1." >&2
  tail "$scratch"/*.log >&2
  return 1
}

free_port() {
  python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

started=()
scratch=$(mktemp --directory)
chmod 711 "$scratch"
stop_services() {
  if ((${#started[@]})); then kill "${started[@]}" 2>/dev/null || true; fi
  # PostgreSQL takes that as a request to wait for its clients, and this as one to stop now.
  if [[ -f $scratch/postgres/postmaster.pid ]]; then
    kill -INT "$(head -n 1 "$scratch/postgres/postmaster.pid")" 2>/dev/null || true
  fi
  wait
  rm -rf "$scratch"
}
trap stop_services EXIT

# The tests create thousands of tables, and waiting for the disk would take most of their time. So they get servers of
# their own that never sync, on loopback, until the script ends.
start_postgres() {
  local port programs as_owner=()
  if ! compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null; then install_package postgresql; fi
  programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort --version-sort | tail -n 1)
  mkdir "$scratch/postgres"
  if ((EUID == 0)); then
    chown postgres "$scratch/postgres"
    as_owner=(setpriv --reuid postgres --regid postgres --clear-groups)
  fi
  port=$(free_port)
  env --chdir / "${as_owner[@]}" "$programs/initdb" --no-sync --username postgres --auth trust --encoding UTF8 \
    --locale C.UTF-8 "$scratch/postgres" >/dev/null
  env --chdir / "${as_owner[@]}" "$programs/postgres" -D "$scratch/postgres" -h 127.0.0.1 -p "$port" -k '' \
    -c fsync=off -c max_connections=300 >"$scratch/postgres.log" 2>&1 &
  started+=("$!")
  await_port "$port"
  export DECKLE_TEST_POSTGRES_URL=postgres://postgres@127.0.0.1:$port/postgres
}

start_mariadb() {
  local port flags
  if [[ ! -x /usr/sbin/mariadbd ]]; then install_package mariadb-server; fi
  flags=(--no-defaults --datadir="$scratch/mariadb" --user="$(id --user --name)" --debug-no-sync
    --innodb-flush-method=nosync --innodb-flush-log-at-trx-commit=0 --innodb-file-per-table=0)
  port=$(free_port)
  mariadb-install-db "${flags[@]}" --auth-root-authentication-method=normal --skip-test-db >"$scratch/mariadb.log" 2>&1
  /usr/sbin/mariadbd "${flags[@]}" --bind-address=127.0.0.1 --port="$port" --socket="$scratch/mariadb/socket" \
    --max-connections=300 >>"$scratch/mariadb.log" 2>&1 &
  started+=("$!")
  await_port "$port"
  export DECKLE_TEST_MYSQL_URL=mysql://root@127.0.0.1:$port/
}

# Starts moto on a free loopback port until the script ends, and tells the tests where it is.
start_s3() {
  local port
  port=$(free_port)
  "$1" --host 127.0.0.1 --port "$port" >"$scratch/moto.log" 2>&1 &
  started+=("$!")
  await_port "$port"
  export DECKLE_TEST_S3_URL=http://127.0.0.1:$port
}

need_chromium() {
  if [[ -z ${DECKLE_TEST_CHROMIUM:-} && -z $(command -v chromium chromium-browser google-chrome) ]]; then
    install_package chromium
  fi
}
