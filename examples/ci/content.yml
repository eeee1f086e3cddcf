# Copy this file to .github/workflows/ and deploy.sh to the top of the repository that holds `content`.
#
# Variables: CMS_URL, the server, and CMS_BINARY_URL, where you keep your build of `deckle` for Linux.
# Secret: DECKLE_TOKEN, an API token with PUBLISH.
name: Content

on:
  pull_request:
    paths: ["content/**"]
  push:
    branches: [main]
    paths: ["content/**"]

permissions:
  contents: read

# One apply at a time, so that an older commit does not finish after a newer one.
concurrency:
  group: content-${{ github.ref }}

jobs:
  deploy:
    # A pull request from a fork gets no secrets.
    if: github.event_name == 'push' || github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      - name: Get deckle
        env:
          CMS_BINARY_URL: ${{ vars.CMS_BINARY_URL }}
        run: |
          mkdir "$RUNNER_TEMP/bin"
          curl --fail --silent --show-error --location --output "$RUNNER_TEMP/bin/deckle" "$CMS_BINARY_URL"
          chmod +x "$RUNNER_TEMP/bin/deckle"
          echo "$RUNNER_TEMP/bin" >>"$GITHUB_PATH"

      - name: Plan a pull request, apply a merge
        id: content
        env:
          CMS_URL: ${{ vars.CMS_URL }}
          DECKLE_TOKEN: ${{ secrets.DECKLE_TOKEN }}
          MODE: ${{ github.event_name == 'push' && 'apply' || 'plan' }}
        run: ./deploy.sh "$MODE"
