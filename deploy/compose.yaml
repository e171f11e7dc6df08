# Needs faultcast.toml and .env in this folder. See docs/operations.md.
name: faultcast

x-faultcast: &faultcast
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  env_file: .env
  environment:
    FAULTCAST_DATABASE_URL: postgresql://faultcast:${POSTGRES_PASSWORD:?Set it in .env}@postgres/faultcast
    FAULTCAST_BROKER_URL: redis://redis:6379/0
  # Each container keeps its clones in a volume of its own, which the image declares.
  volumes:
    - ./faultcast.toml:/etc/faultcast/faultcast.toml:ro
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  web:
    <<: *faultcast
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]

  worker:
    <<: *faultcast
    command: [worker]

  beat:
    <<: *faultcast
    command: [beat]

  postgres:
    image: postgres:15-alpine
    environment:
      POSTGRES_USER: faultcast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, faultcast]
      interval: 5s
    restart: unless-stopped

  # It holds nothing that the database cannot send again, so it keeps nothing on disk.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
    restart: unless-stopped

volumes:
  database:
