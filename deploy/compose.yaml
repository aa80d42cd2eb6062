# Two nodes on PostgreSQL and NATS. From the repository's root:
#   POSTGRES_PASSWORD=... docker compose -f deploy/compose.yaml up --build
# Chargers connect to port 9000 or 9001, and the console is on 8080 or 8081. See docs/cluster.md.
name: csms

x-node: &node
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  # Longer than cluster.drain.
  stop_grace_period: 60s
  environment:
    CSMS_STORAGE__URL: postgresql://csms:${POSTGRES_PASSWORD:?set a password of letters and digits}@postgres/csms
    CSMS_CLUSTER__NATS_URL: nats://nats:4222
    CSMS_HTTP__PUBLIC_URL: ${PUBLIC_URL:-http://127.0.0.1:8080}
    # Docker may hide a client's address behind a private one, so every station needs its password.
    CSMS_OCPP__TRUSTED_NETWORKS: "[]"
  # Holds only the key files, which all nodes must share.
  volumes: [keys:/data]
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_started }

services:
  node1:
    <<: *node
    ports: ["9000:9000", "127.0.0.1:8080:8080"]
  node2:
    <<: *node
    ports: ["9001:9000", "127.0.0.1:8081:8080"]
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: csms
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, csms]
      interval: 2s
      retries: 30
  nats:
    image: nats:2
    restart: unless-stopped

volumes:
  keys:
  database:
