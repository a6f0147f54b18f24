extends:
  - recommended-strict
telemetry: 'off'
rules:
  # The probes and the JWKS take no input, so they have no 4xx to document.
  operation-4xx-response: 'off'
