# A cluster: docs/cluster.md has the steps. Both passwords must be set, in the environment or in .env.

x-client: &client
  build: .
  init: true
  environment:
    TLP_BROKER: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379/0
    TLP_DB: postgresql://tlp:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres:5432/tlp
  depends_on:
    redis: { condition: service_healthy }
    postgres: { condition: service_healthy }

services:
  redis:
    image: redis:8
    user: redis
    # The password goes by standard input, so that no command line shows it. The queue needs no persistence.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        requirepass "$$REDISCLI_AUTH"
        save ""
        END
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    ports:
      - ${TLP_BIND:-127.0.0.1}:6379:6379
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  postgres:
    image: postgres:17
    command: ["postgres", "-c", "max_connections=500"]
    environment:
      POSTGRES_USER: tlp
      POSTGRES_DB: tlp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    shm_size: 256mb
    volumes:
      - results:/var/lib/postgresql/data
    ports:
      - ${TLP_BIND:-127.0.0.1}:5432:5432
    healthcheck:
      # Over TCP, which the image's temporary first-run server does not offer.
      test: ["CMD-SHELL", "pg_isready -h 127.0.0.1 -U tlp -d tlp"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  worker:
    <<: *client
    command: ["worker", "--concurrency", "${TLP_CONCURRENCY:-1}"]
    volumes:
      - compiled:/cache
    restart: unless-stopped

  cli:
    <<: *client
    profiles: [cli]
    command: ["--help"]
    user: "${TLP_UID:-1000}"
    volumes:
      - .:/data

volumes:
  results:
  compiled:
