# Two stateless servers and a worker on PostgreSQL, Solr and a bucket of yours. The servers listen on the host's
# loopback, for the proxy in nginx.conf. docs/deployment.md lists what to put in deploy/.env.
x-dataverse-py: &dataverse-py
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 45s # longer than the server's --grace
  env_file: .env # the bucket's AWS_* variables, and any others
  environment:
    DATABASE_URL: postgres://dataverse:${POSTGRES_PASSWORD:?}@postgres/dataverse
    SOLR_URL: http://solr:8983/solr/dataverse
    DATAVERSE_S3_BUCKET: ${DATAVERSE_S3_BUCKET:?}
    DATAVERSE_SECRET_KEY: ${DATAVERSE_SECRET_KEY:?}
    DATAVERSE_SITE_URL: ${DATAVERSE_SITE_URL:?}
    DATAVERSE_TRUSTED_PROXIES: 172.30.80.1 # the host, as the network below shows it
    DATAVERSE_LOG_FORMAT: json
  depends_on:
    setup:
      condition: service_completed_successfully

services:
  server-1:
    <<: *dataverse-py
    command: [serve, --host, 0.0.0.0, --no-worker]
    ports: ["127.0.0.1:8080:8080"]

  server-2:
    <<: *dataverse-py
    command: [serve, --host, 0.0.0.0, --no-worker]
    ports: ["127.0.0.1:8081:8080"]

  worker:
    <<: *dataverse-py
    command: [worker]
    healthcheck:
      disable: true

  setup:
    <<: *dataverse-py
    entrypoint: [sh, -c, dataverse-py setup && dataverse-py solr-setup]
    command: []
    restart: "no"
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy
      solr:
        condition: service_healthy

  postgres:
    image: postgres:17
    # The locks of a host that has vanished are released within a minute, and not after two hours.
    command: postgres -c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3 -c max_connections=200
    restart: unless-stopped
    environment:
      POSTGRES_USER: dataverse
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, dataverse]
      interval: 5s
      retries: 24

  solr:
    image: solr:9
    command: [solr-precreate, dataverse, /opt/dataverse-core]
    restart: unless-stopped
    volumes: ["solr:/var/solr", "./solr:/opt/dataverse-core:ro"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8983/solr/dataverse/schema/name"]
      interval: 5s
      retries: 24

volumes:
  postgres:
  solr:

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.80.0/24
