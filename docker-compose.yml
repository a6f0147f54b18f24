services:
  # For development and tests: its password is no secret, and it listens on loopback only.
  # TEST_DATABASE_URL=postgres://stepgate:stepgate@127.0.0.1:5432/stepgate
  postgres:
    image: postgres:18-alpine
    environment:
      POSTGRES_USER: stepgate
      POSTGRES_PASSWORD: stepgate
      POSTGRES_DB: stepgate
    ports:
      - '127.0.0.1:${POSTGRES_PORT:-5432}:5432'
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=stepgate']
      interval: 2s
      retries: 30

  # SECRET_KEY=$(openssl rand -hex 32), kept in .env, then: docker compose up -d stepgate
  stepgate:
    build: .
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      DATABASE_URL: postgres://stepgate:stepgate@postgres:5432/stepgate
      # Empty by default so that postgres starts without it. Stepgate itself refuses to.
      SECRET_KEY: ${SECRET_KEY:-}
      ADMIN_TOKEN: ${ADMIN_TOKEN:-}
      PUBLIC_URL: ${PUBLIC_URL:-http://localhost:3000}
    ports:
      - '127.0.0.1:3000:3000'
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 20s

volumes:
  postgres:
