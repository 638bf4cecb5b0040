ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build

FROM ${NODE_IMAGE}
WORKDIR /app
COPY --from=build /source/package.json /source/LICENSE ./
COPY --from=build /source/bin bin
COPY --from=build /source/dist dist
# Everything else is bundled into dist.
COPY --from=build /source/node_modules/@electric-sql/pglite node_modules/@electric-sql/pglite
RUN ln -s /app/bin/ntt-console.js /usr/local/bin/ntt-console && install -d -o node -g node -m 700 /data

ENV NODE_ENV=production NTT_CONSOLE_HOST=0.0.0.0 NTT_CONSOLE_PORT=3000 NTT_CONSOLE_DATA_DIR=/data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 3000
# A console whose database fails can still pause, so that alone must not get it restarted.
HEALTHCHECK --start-period=60s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.NTT_CONSOLE_PORT}/api/health?database=optional`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["ntt-console"]
CMD ["serve"]
