# UNTESTED: `docker compose config` accepts this file, but it has never been run. The web server expects a TLS proxy
# in front, such as nginx.conf.
#
#   POSTGRES_PASSWORD=… MARKETPORTAL_SECRET_KEY=… MARKETPORTAL_HOSTS=portal.example.org \
#       docker compose --file deploy/compose.yaml up --build --detach
name: marketportal

x-portal: &portal
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://marketportal:${POSTGRES_PASSWORD:?}@database/marketportal
    REDIS_URL: redis://broker:6379/0
    MARKETPORTAL_SECRET_KEY: ${MARKETPORTAL_SECRET_KEY:?}
    MARKETPORTAL_HOSTS: ${MARKETPORTAL_HOSTS:?}
    MARKETPORTAL_METRICS_TOKEN: ${MARKETPORTAL_METRICS_TOKEN:-}
    EMAIL_URL: ${EMAIL_URL:-}
    MARKETPORTAL_HTTPS: "1"
    MARKETPORTAL_LOG_FORMAT: json
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  database:
    image: postgres:16
    restart: unless-stopped
    shm_size: 1gb
    environment:
      POSTGRES_USER: marketportal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=marketportal]
      interval: 5s
      retries: 20
  broker:
    image: redis:7
    restart: unless-stopped
  migrate:
    <<: *portal
    restart: "no"
    command: marketportal migrate
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *portal
    command: gunicorn marketportal.wsgi --bind 0.0.0.0:8000 --workers 4 --threads 4 --preload --timeout 300
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *portal
    command: celery --app marketportal.celery worker --queues celery --concurrency 2
  runs:
    <<: *portal
    command: celery --app marketportal.celery worker --queues runs --concurrency 2
  scheduler:
    <<: *portal
    command: celery --app marketportal.celery beat

volumes:
  database:
