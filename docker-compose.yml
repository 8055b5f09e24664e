# PostgreSQL, a one-off migration, and replicas of the service behind nginx, on http://127.0.0.1:8000.
#
#   docker compose up --build --detach --wait
#   docker compose exec lifequote lifequote keys create first --scope admin
#
# The variables below, and any LIFEQUOTE_* setting, can be put in a file named .env beside this one.

name: lifequote

x-lifequote: &lifequote
  build: .
  env_file:
    - path: .env
      required: false
  environment:
    LIFEQUOTE_DATABASE_URL: postgresql://lifequote@postgres/lifequote
    PGPASSWORD: ${POSTGRES_PASSWORD:-lifequote}
    LIFEQUOTE_RATE_LIMIT: ${LIFEQUOTE_RATE_LIMIT:-6000/minute}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lifequote
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-lifequote}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first fills the volume listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lifequote]
      interval: 2s
      retries: 30

  migrate:
    <<: *lifequote
    command: [lifequote, migrate]
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  lifequote:
    <<: *lifequote
    restart: unless-stopped
    stop_grace_period: 30s
    deploy:
      replicas: ${REPLICAS:-3}
    depends_on:
      migrate:
        condition: service_completed_successfully

  nginx:
    image: nginx:stable
    restart: unless-stopped
    ports:
      - ${PUBLISH:-127.0.0.1:8000}:8080
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      lifequote:
        condition: service_healthy
        restart: true  # nginx looks the replicas up once, when it starts

volumes:
  postgres:
