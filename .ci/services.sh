# shellcheck shell=bash
# Provides what the checks need. A database that already answers is used as it is.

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
  return 1
}

need_postgres() {
  if answers 5432; then return; fi
  if ! compgen -G '/etc/postgresql/*/main' >/dev/null; then
    install_package postgresql
    # The tests log in without a password. Only a server installed here is opened up, and only on loopback.
    as_root sed --in-place '1i host all postgres 127.0.0.1/32 trust' /etc/postgresql/*/main/pg_hba.conf
  fi
  as_root service postgresql restart
  await_port 5432
}

need_mariadb() {
  if answers 3306; then return; fi
  local installed_here=false
  if [[ ! -x /usr/sbin/mariadbd ]]; then
    install_package mariadb-server
    installed_here=true
  fi
  as_root service mariadb start
  await_port 3306
  if $installed_here; then
    # As above. Debian's MariaDB listens on loopback alone.
    as_root mariadb --execute "ALTER USER root@localhost IDENTIFIED BY ''"
  fi
}

# Starts moto on a free loopback port until the script ends, and tells the tests where it is.
start_s3() {
  local port
  port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
  "$1" --host 127.0.0.1 --port "$port" >"$2" 2>&1 &
  s3_process=$!
  trap 'kill "$s3_process"' EXIT
  await_port "$port"
  export DECKLE_TEST_S3_URL=http://127.0.0.1:$port
}

need_chromium() {
  if [[ -z ${DECKLE_TEST_CHROMIUM:-} && -z $(command -v chromium chromium-browser google-chrome) ]]; then
    install_package chromium
  fi
}
