# docker build -t horizon-alloc . && docker run --name run horizon-alloc
# docker cp run:/horizon-alloc/results/report.html .
ARG BASE=debian:bookworm-slim
FROM $BASE
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates make python3 python3-venv \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /horizon-alloc
COPY . .
RUN PIP_NO_CACHE_DIR=1 make .venv/installed
CMD ["make", "figures", "verify"]
