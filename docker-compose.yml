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
      - DATABASE_URL=${DATABASE_URL-postgres://stepgate:stepgate@postgres:5432/stepgate}
      - PORT=${PORT:-3000}
      # Each is passed on from the shell or .env, if it is set there.
      - WEBAUTHN_ORIGINS
      - WEBAUTHN_RP_ID
      - PUBLIC_URL
      - DATABASE_URL_FILE
      - DATABASE_POOL_SIZE
      - DATABASE_WAIT
      - SECRET_KEY
      - SECRET_KEY_FILE
      - TOTP_ISSUER
      - AUDIENCE
      - ACCESS_TOKEN_TTL
      - CHALLENGE_TTL
      - STEP_UP_MAX_AGE
      - REFRESH_GRACE
      - SESSION_IDLE_TTL
      - SESSION_TTL
      - EVENT_RETENTION
      - PASSWORD_HASH
      - BCRYPT_COST
      - HASH_THREADS
      - PASSWORD_MIN_LENGTH
      - PASSWORD_DENY_WORDS
      - BREACHED_PASSWORDS_URL
      - REQUIRE_2FA
      - ALLOW_SIGNUP
      - CORS_ORIGINS
      - TRUST_PROXY
      - COOKIE_SAME_SITE
      - PASSKEY_LOGIN
      - RATE_LIMIT_PER_MINUTE
      - ADMIN_TOKEN
      - ADMIN_TOKEN_FILE
      - SERVICE_TOKEN
      - SERVICE_TOKEN_FILE
      - SMTP_URL
      - SMTP_URL_FILE
      - MAIL_FROM
      - MAIL_NOTICES
      - MAIL_TEMPLATES
      - MAIL_RATE_PER_HOUR
      - REQUIRE_EMAIL
      - WEBHOOK_URL
      - WEBHOOK_URL_FILE
      - WEBHOOK_SECRET
      - WEBHOOK_SECRET_FILE
      - WEBHOOK_EVENTS
      - LOG_LEVEL
    ports:
      - '127.0.0.1:${PORT:-3000}:${PORT:-3000}'
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 20s

volumes:
  postgres:
