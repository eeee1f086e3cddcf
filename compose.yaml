# Deckle on PostgreSQL. Put POSTGRES_PASSWORD in the environment or in .env, then run `docker compose up`.
services:
  deckle:
    build: .
    depends_on:
      database:
        condition: service_healthy
    environment:
      DECKLE_DATABASE_URL: postgres://deckle@database/deckle
      # Apart from the URL, so that it may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      # Left empty, a random one is printed at the first start.
      DECKLE_ADMIN_PASSWORD: ${DECKLE_ADMIN_PASSWORD:-}
    ports:
      - "127.0.0.1:4000:4000"
    restart: unless-stopped
    # Deckle gives running requests 30 seconds.
    stop_grace_period: 35s
    volumes:
      - data:/data

  database:
    image: postgres:17
    environment:
      POSTGRES_DB: deckle
      POSTGRES_USER: deckle
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    healthcheck:
      # Over TCP, since the temporary server of the first start answers only on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=deckle, --dbname=deckle]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  data:
  database:
