# A Ray head, workers and the service on one machine. See docs/guides/cluster.md.
# Start a run with: docker compose exec head racing run tune.yaml --ray auto --schedule eager
# Only the head and the service see PROJECT, which user 1000 must be able to write to.
# Ray's own ports are not published, since its traffic is not encrypted.
name: racing

x-node: &node
  image: racing
  build: ..
  init: true
  shm_size: 2gb
  environment: &environment
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set RAY_AUTH_TOKEN to a long random secret}

x-after-head: &after-head
  head:
    condition: service_healthy

services:
  head:
    <<: *node
    command: ray start --head --port 6379 --num-cpus 0 --include-dashboard false --block
    volumes:
      - ${PROJECT:?set PROJECT to the absolute path of your project}:/project
    healthcheck:
      test: ray health-check --address 127.0.0.1:6379
      interval: 10s
      start_period: 60s

  worker:
    <<: *node
    command: ray start --address head:6379 --num-cpus ${WORKER_CPUS:-2} --block
    depends_on: *after-head
    restart: on-failure
    deploy:
      replicas: ${WORKERS:-2}

  # A run must start on a node of the cluster, so this joins as one that takes no work.
  service:
    <<: *node
    command:
      - sh
      - -c
      - >-
        env -u RACING_TOKEN ray start --address head:6379 --num-cpus 0
        && exec racing serve /project --host 0.0.0.0 --ray head:6379
    depends_on: *after-head
    environment:
      <<: *environment
      RACING_TOKEN:
    ports:
      - 127.0.0.1:8470:8470
    volumes:
      - ${PROJECT}:/project
