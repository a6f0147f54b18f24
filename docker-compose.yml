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

volumes:
  postgres:
