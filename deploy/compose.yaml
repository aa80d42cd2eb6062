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
  # Each charger is an open file.
  ulimits: { nofile: 524288 }
  environment:
    CSMS_STORAGE__URL: postgresql://csms@postgres/csms
    # Outside the URL, a password needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    CSMS_CLUSTER__NATS_URL: nats://nats:4222
    CSMS_HTTP__PUBLIC_URL: ${PUBLIC_URL:-http://127.0.0.1:8080}
    # Forwarded ports may hide a client's address, even behind loopback.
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
