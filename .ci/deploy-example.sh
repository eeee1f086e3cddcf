#!/usr/bin/env bash
# Runs the script of examples/ci, as its workflow would, against a server on loopback. The argument is the binary.
set -euo pipefail
PATH=$(dirname "$(realpath "$1")"):$PATH
work=$(mktemp --directory)
cp --recursive "$(dirname "$0")/../examples/ci/." "$work"
cd "$work"

mkfifo started
DECKLE_ADMIN_PASSWORD="for this check" deckle serve --listen 127.0.0.1:0 >started 2>server.log &
server=$!
trap 'kill "$server"; wait "$server" || true; rm -rf "$work"' EXIT
exec 3<started
read -r -t 60 line <&3
export CMS_URL=${line##* } GITHUB_OUTPUT=$work/output GITHUB_STEP_SUMMARY=$work/summary

# Prints the first `token` in the answer to a query.
ask() {
  curl --fail --silent --show-error --noproxy '*' "$CMS_URL/graphql" --header 'Content-Type: application/json' \
    --header "Authorization:${admin:+ Bearer $admin}" --data "{\"query\": \"${1//\"/\\\"}\"}" |
    sed --quiet 's/.*"token":"\([^"]*\)".*/\1/p'
}

# Runs the script in a mode, and checks its output variable and a line of its summary.
expect() {
  : >"$GITHUB_OUTPUT"
  : >"$GITHUB_STEP_SUMMARY"
  ./deploy.sh "$1" || echo "failed" >>"$GITHUB_OUTPUT"
  if [[ $(<"$GITHUB_OUTPUT") != "$2" ]] || ! grep --quiet --fixed-strings -- "$3" "$GITHUB_STEP_SUMMARY"; then
    echo "deploy.sh $1 should have given $2 and said: $3" >&2
    exit 1
  fi
}

admin=$(ask 'mutation { login(login: "admin", password: "for this check") { token } }')
export DECKLE_TOKEN=$admin
expect plan changed=true "+ type Paper"
expect apply changed=true "Applied: 5 created"

DECKLE_TOKEN=$(ask 'mutation { createApiToken(input: {name: "CI", section: "/", permission: PUBLISH}) { token } }')
expect plan changed=false "No changes."
sed --in-place 's/grams: 120/grams: 140/' content/papers/linen.md
expect plan changed=true "data.grams: 120 -> 140"
expect apply changed=true "1 updated"

ask 'mutation { savePage(path: "/papers/linen", input: {title: "Edited"}, publish: true) { id } }'
expect apply failed "/papers/linen has been edited since the last apply"
