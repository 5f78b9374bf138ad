# The production set-up. Put POSTGRES_PASSWORD in a file .env beside this one; see docs/install.md.

x-maintsite: &maintsite
  build: .
  init: true
  restart: unless-stopped
  # Docker would keep the log for ever, and fill the disk.
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}
  volumes:
    - data:/data
  environment:
    # The password stands apart from the URL, so that it needs no escaping.
    DATABASE_URL: postgres://maintsite@postgres:5432/maintsite
    PGPASSWORD: ${POSTGRES_PASSWORD:-}
    REDIS_URL: redis://redis:6379/0
    # Without a value, each is passed on only if it is set.
    MAINTSITE_SECRET_KEY:
    MAINTSITE_PUBLIC_URL:
    MAINTSITE_ALLOWED_HOSTS:
    MAINTSITE_TRUSTED_PROXY:
    MAINTSITE_HTTPS_ONLY:
    MAINTSITE_OIDC_ISSUER:
    MAINTSITE_OIDC_CLIENT_ID:
    MAINTSITE_OIDC_CLIENT_SECRET:
    MAINTSITE_OIDC_NAME:
    MAINTSITE_REQUESTS_PER_MINUTE:
    MAINTSITE_EMAIL_URL:
    MAINTSITE_EMAIL_FROM:
    MAINTSITE_RUN_STALE_SECONDS:
    MAINTSITE_RUN_TIME_LIMIT_SECONDS:
    MAINTSITE_LOG_LEVEL:

x-background: &background
  # The web service migrates the database.
  depends_on:
    web:
      condition: service_healthy
  healthcheck:
    test: ["CMD-SHELL", "find /tmp/alive -mmin -1 | grep -q ."]
    interval: 15s
    timeout: 5s
    start_period: 30s

services:
  web:
    <<: *maintsite
    command: maintsite serve --host 0.0.0.0 --port 8000
    ports:
      - "${WEB_ADDRESS:-127.0.0.1:8000}:8000"
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 120s

  worker:
    <<: [*maintsite, *background]
    command: maintsite worker --health-file /tmp/alive

  sweeper:
    <<: [*maintsite, *background]
    command: maintsite sweep --health-file /tmp/alive

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: maintsite
      POSTGRES_DB: maintsite
      # There is no default: with an empty password, the image refuses to create the database.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the image's first start runs a temporary server on the socket only.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "maintsite"]
      interval: 5s
      timeout: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    # Redis only wakes workers. It holds nothing worth saving.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      timeout: 5s

volumes:
  data:
  postgres:
