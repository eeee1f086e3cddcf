#!/usr/bin/env bash
# Shows or makes the changes that bring a Deckle in line with a folder.
#
#   deploy.sh plan|apply
#
# CMS_URL is the server and DECKLE_TOKEN an API token. CMS_FOLDER is the folder, `content` by default, and CMS_SECTION
# the section that it stands for, `/` by default.
set -euo pipefail

flags=(--server "${CMS_URL:?is not set}" --into "${CMS_SECTION:-/}" --prune --detailed-exit-code)
case "${1:-}" in
  plan) flags+=(--dry-run) ;;
  apply) ;;
  *)
    echo "usage: $0 plan|apply" >&2
    exit 2
    ;;
esac

status=0
report=$(deckle apply "${CMS_FOLDER:-content}" "${flags[@]}" 2>&1) || status=$?

# The report quotes pages. With a bar before each line, none can pass for a command to the runner.
printf '| %s\n' "${report//$'\n'/$'\n'| }"

if [[ -n "${GITHUB_STEP_SUMMARY:-}" ]]; then
  # A plan indents what it quotes, so no text of a page can close the block.
  printf '### Content: %s\n\n~~~~diff\n%s\n~~~~\n' "$1" "${report:0:200000}" >>"$GITHUB_STEP_SUMMARY"
fi

case "$status" in
  0) echo "changed=false" >>"${GITHUB_OUTPUT:-/dev/null}" ;;
  3) echo "changed=true" >>"${GITHUB_OUTPUT:-/dev/null}" ;;
  *) exit "$status" ;;
esac
