services:
  pvtempfit:
    build: .
    restart: unless-stopped
    ports:
      - "127.0.0.1:8050:8050"
    environment:
      # It must be set, but may be set empty behind a proxy that signs users in.
      PVTEMPFIT_PASSWORD: ${PVTEMPFIT_PASSWORD?Set PVTEMPFIT_PASSWORD}
      PVTEMPFIT_USER_HEADER: ${PVTEMPFIT_USER_HEADER:-}
      PVTEMPFIT_PROXY_ADDRESSES: ${PVTEMPFIT_PROXY_ADDRESSES:-}
      PVTEMPFIT_REDIS_URL: redis://redis:6379/0
      PVTEMPFIT_ALLOWED_HOSTS: ${PVTEMPFIT_ALLOWED_HOSTS:-localhost}
      PVTEMPFIT_PATH_PREFIX: ${PVTEMPFIT_PATH_PREFIX:-}
      PVTEMPFIT_QUOTA_MB: ${PVTEMPFIT_QUOTA_MB:-}
      PVTEMPFIT_MEMORY_MB: ${PVTEMPFIT_MEMORY_MB:-}
      PVTEMPFIT_WORKERS: ${PVTEMPFIT_WORKERS:-}
    volumes:
      - data:/data
    depends_on:
      - redis

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Only a cache: bounded, never written to disk, and not reachable from outside.
    command: ["redis-server", "--maxmemory", "2gb", "--maxmemory-policy", "allkeys-lru", "--save", ""]

volumes:
  data:
