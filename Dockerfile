FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
COPY src/setup/package.json src/setup/
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY migrations migrations
COPY openapi openapi
COPY src src
RUN npm run build
# The workspace holds esbuild, which only a clone needs.
RUN npm pkg delete workspaces && npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN install -d -o node -g node /data
ENV NODE_ENV=production HOST=0.0.0.0 DATA_DIR=/data
# This is the user "node". The ID is numeric so that Kubernetes can verify that it is not root.
USER 1000:1000
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT || 3000}/ready`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve"]
