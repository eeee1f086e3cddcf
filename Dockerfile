FROM node:22-bookworm-slim AS node

FROM rust:1.95-slim-bookworm AS build
# The build script bundles the playground with npm.
COPY --from=node /usr/local/bin/node /usr/local/bin/node
COPY --from=node /usr/local/lib/node_modules/npm /usr/local/lib/node_modules/npm
RUN ln -s ../lib/node_modules/npm/bin/npm-cli.js /usr/local/bin/npm
WORKDIR /source
COPY . .
ENV DECKLE_BUILD_PLAYGROUND=bundle
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/root/.npm \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin deckle \
    && cp target/release/deckle /usr/local/bin/deckle

FROM debian:bookworm-slim
# Debian drops a package's old versions, so pinning these would break the build at each security update.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 deckle \
    && useradd --uid 10001 --gid deckle --home-dir /data --no-create-home --no-log-init deckle \
    && install --directory --owner deckle --group deckle --mode 700 /data
COPY --from=build /usr/local/bin/deckle /usr/local/bin/deckle
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV DECKLE_DATA=/data DECKLE_LISTEN=0.0.0.0:4000
EXPOSE 4000
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD ["sh", "-c", "curl --fail --silent --show-error --noproxy '*' \"http://127.0.0.1:${DECKLE_LISTEN##*:}/healthz\""]
ENTRYPOINT ["deckle"]
CMD ["serve"]
